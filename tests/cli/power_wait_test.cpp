#include "cli/access/power_wait.hpp"

#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using namespace std::chrono_literals;
using cli::PowerWait;

/// One letter for each state: it has settled (y), has not (n), or never will (x).
std::string verdicts_after(const protocol::Value& commanded) {
  const std::vector<cli::PowerState> states{
      {"OFF", "standby"},      {"ON", "warming_up"}, {"ON", "on"}, {"OFF", "cooling"},
      {"OFF", "power_saving"}, {"OFF", {}},          {{}, {}}};
  std::string verdicts;
  for (const cli::PowerState& state : states) {
    try {
      PowerWait wait({}, commanded, {});
      verdicts += wait.is_over(state, {}) ? 'y' : 'n';
    } catch (const std::runtime_error&) {
      verdicts += 'x';
    }
  }
  return verdicts;
}

TEST(PowerWait, EndsWhereTheCommandLeadsAndFailsIfTheProjectorTurnsRound) {
  EXPECT_EQ(verdicts_after("ON"), "xnyxxxn");
  EXPECT_EQ(verdicts_after("OFF"), "yxnnynn");
  EXPECT_EQ(verdicts_after({}), "ynynynn");
}

}  // namespace
}  // namespace tests
