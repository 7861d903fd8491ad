#pragma once

#include "config/config.hpp"

namespace config {

/// A warning if the password looks like `${NAME}` or `!secret name`, which other programs would
/// look up, or if a # may have cut it; else empty. It never holds any of the password.
std::string password_hint(const Mqtt& mqtt);

}  // namespace config
