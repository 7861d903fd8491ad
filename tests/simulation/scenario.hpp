#pragma once

#include <array>
#include <cstdint>

namespace tests {

/// How many results of each status there were.
using Tally = std::array<std::uint64_t, 6>;

/// Plays the scenario that the seed stands for. Throws std::logic_error if a promise is broken.
Tally play_scenario(std::uint64_t seed, bool narrate);

}  // namespace tests
