#pragma once

#include "base/json.hpp"

namespace config {

/// Block-style YAML in which every string stays a string, also to a YAML 1.1 reader.
std::string to_yaml(const base::Json& json);

}  // namespace config
