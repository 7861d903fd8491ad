#pragma once

#include "protocol/model/model.hpp"

namespace protocol {

/// Takes from `model` what could harm the lamp or expose a password, and says in its `warnings`
/// what that was. Such a model is a flaw, but the first release took it.
void make_safe(Model& model);

/// What `make_safe` would have to change first, as the rest of a sentence; empty if nothing.
std::string find_hazard(const Model& model);

}  // namespace protocol
