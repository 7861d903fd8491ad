#pragma once

#include "protocol/model/model.hpp"

namespace protocol {

/// Why the engine could not work with this, as the rest of a sentence; empty if it can.
std::string find_flaw(const Setting& setting);
std::string find_flaw(const Model& model);

}  // namespace protocol
