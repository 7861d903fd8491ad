#include "bridge/cli/power_wait.hpp"

#include "protocol/model/catalogue.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using namespace std::chrono_literals;
using bridge::cli::PowerWait;

/// One letter for each state: it has settled (y), has not (n), or never will (x).
std::string verdicts_after(const protocol::Value& commanded) {
  // A projector that falls silent after cooling is known to be off, but has no status.
  const std::vector<bridge::cli::PowerState> states{
      {"OFF", "standby"},      {"ON", "warming_up"}, {"ON", "on"}, {"OFF", "cooling"},
      {"OFF", "power_saving"}, {"OFF", {}},          {{}, {}}};
  std::string verdicts;
  for (const bridge::cli::PowerState& state : states) {
    try {
      PowerWait wait({.model = protocol::built_in_model("4220")}, commanded, {});
      verdicts += wait.is_over(state, {}) ? 'y' : 'n';
    } catch (const std::runtime_error&) {
      verdicts += 'x';
    }
  }
  return verdicts;
}

TEST(PowerWait, EndsWhereTheCommandLeadsAndFailsIfTheProjectorTurnsRound) {
  EXPECT_EQ(verdicts_after("ON"), "xnyxxxn");
  EXPECT_EQ(verdicts_after("OFF"), "yxnnyyn");
  EXPECT_EQ(verdicts_after({}), "ynynyyn");
}

TEST(PowerWait, TakesTheLongestCoolingForAModelThatMayCoolInSilence) {
  const config::Projector projector{.model = protocol::built_in_model("1200MP")};
  const protocol::Time start{};
  PowerWait silent(projector, "OFF", start);
  EXPECT_FALSE(silent.is_over({"OFF", "standby"}, start + 119s));
  EXPECT_TRUE(silent.is_over({"OFF", "standby"}, start + 120s));

  PowerWait telling(projector, "OFF", start);
  EXPECT_FALSE(telling.is_over({"OFF", "cooling"}, start));
  EXPECT_TRUE(telling.is_over({"OFF", "standby"}, start + 40s));
}

}  // namespace
}  // namespace tests
