#pragma once

#include "config/config.hpp"

namespace config {

/// The effective configuration as YAML, with secrets masked.
std::string show(const Config& config);

}  // namespace config
