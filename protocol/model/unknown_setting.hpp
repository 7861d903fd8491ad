#pragma once

#include "protocol/model/model.hpp"

namespace protocol {

/// Says that the model has no such setting, what may have been meant, and how to list them all.
std::string explain_unknown_setting(const Model& model, std::string_view name);

}  // namespace protocol
