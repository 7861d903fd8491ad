#pragma once

#include <chrono>

namespace base {

using Clock = std::chrono::steady_clock;
using Time = Clock::time_point;
using Duration = Clock::duration;
/// The date and the time of day. Unlike `Time` it outlasts a boot, but it may step at any moment.
using WallTime = std::chrono::sys_seconds;

inline WallTime wall_clock() {
  return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
}

inline constexpr Time never = Time::max();
inline constexpr Time long_ago = Time::min();

}  // namespace base
