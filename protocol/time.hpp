#pragma once

#include "base/time.hpp"

namespace protocol {

// The engine names these in nearly every function.
using base::Clock;
using base::Duration;
using base::long_ago;
using base::never;
using base::Time;

}  // namespace protocol
