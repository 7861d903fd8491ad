// simulation COUNT [FIRST_SEED]   plays that many scenarios
// simulation --replay SEED        narrates one, byte by byte
// simulation --year SEED          narrates a year of nights
#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <numeric>
#include <string>
#include <vector>

#include "protocol/engine/command.hpp"
#include "tests/simulation/nights.hpp"
#include "tests/simulation/scenario.hpp"

namespace {

/// Days take far longer than the other scenarios, so only some seeds play them too.
constexpr std::uint64_t seeds_for_each_with_nights = 50;

int play_year(std::uint64_t seed) {
  try {
    const int lamps = tests::play_nights(seed, std::chrono::days(366), true);
    fmt::print("simulation: the rules have put out {} lamps in a year\n", lamps);
    // With few, the promises would have had little to do.
    return lamps < 100 ? 1 : 0;
  } catch (const std::logic_error& broken) {
    fmt::print("{}\n", broken.what());
    return 1;
  }
}

}  // namespace

int main(int argc, char** argv) {
  constexpr std::uint64_t most_failures = 100;
  const std::vector<std::string> words(argv + 1, argv + argc);
  const bool replay = words.size() == 2 && words[0] == "--replay";
  const bool year = words.size() == 2 && words[0] == "--year";
  const auto is_number = [](const std::string& word) {
    return !word.empty() && word.size() < 19 &&
           word.find_first_not_of("0123456789") == std::string::npos;
  };
  if (words.size() > 2 ||
      !std::all_of(words.begin() + (replay || year ? 1 : 0), words.end(), is_number)) {
    fmt::print(
        stderr,
        "Usage: {0} [COUNT [FIRST_SEED]]\n       {0} --replay SEED\n       {0} --year SEED\n",
        argv[0]);
    return 2;
  }
  if (year) {
    return play_year(std::stoull(words[1]));
  }
  const std::uint64_t count = replay ? 1 : words.empty() ? 10'000 : std::stoull(words[0]);
  const std::uint64_t first = words.size() > 1 ? std::stoull(words[1]) : 1;

  tests::Tally total{};
  std::uint64_t passed = 0;
  std::uint64_t failed = 0;
  for (std::uint64_t seed = first; seed < first + count && failed < most_failures; ++seed) {
    try {
      const tests::Tally tally = tests::play_scenario(seed, replay);
      for (std::size_t i = 0; i < total.size(); ++i) {
        total[i] += tally[i];
      }
      if (seed % seeds_for_each_with_nights == 0) {
        tests::play_nights(seed, std::chrono::days(4), replay);
      }
      ++passed;
    } catch (const std::logic_error& broken) {
      fmt::print("{} (replay with: {} --replay {})\n", broken.what(), argv[0], seed);
      std::fflush(stdout);
      ++failed;
    }
  }
  for (std::size_t i = 0; i < total.size(); ++i) {
    fmt::print("{} {}{}", total[i], to_string(static_cast<protocol::Status>(i)),
               i + 1 < total.size() ? ", " : "\n");
  }
  // A bridge that did nothing would break few promises.
  const bool lazy = passed >= 1000 &&
                    (5 * total[0] < std::accumulate(total.begin(), total.end(), std::uint64_t{0}) ||
                     std::find(total.begin(), total.end(), 0) != total.end());
  if (lazy) {
    fmt::print(
        "Fewer than a fifth of the commands succeeded, or a kind of result was not reached.\n");
  }
  fmt::print("simulation: {} passed, {} failed\n", passed, failed);
  return failed > 0 || lazy ? 1 : 0;
}
