#pragma once

#include <chrono>

namespace base {

using Clock = std::chrono::steady_clock;
using Time = Clock::time_point;
using Duration = Clock::duration;

inline constexpr Time never = Time::max();
inline constexpr Time long_ago = Time::min();

}  // namespace base
