#pragma once

#include <chrono>
#include <cstdint>

namespace tests {

/// Plays so many days of a projector with rules, and returns how many lamps those have put out.
/// Throws std::logic_error if a promise is broken.
int play_nights(std::uint64_t seed, std::chrono::days length, bool narrate);

}  // namespace tests
