#include "bridge/fleet/auto_off/deadline.hpp"

#include "base/calendar.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using namespace std::chrono_literals;

TEST(OffAt, IsTheEarliestOfTheRulesButNotBeforeAHoldEnds) {
  const base::WallTime lit = base::parse_iso_time("2027-01-15T20:00", {}).value();
  const auto off_at = [](const config::AutoOff& rules, const bridge::Burn& burn) {
    const auto deadline = bridge::off_at(rules, {}, burn);
    return deadline ? base::iso_time(deadline->time, {}).substr(11, 6) + std::string(deadline->rule)
                    : "none";
  };
  const base::WeeklyTimes night(1h);
  EXPECT_EQ(off_at({}, {lit, lit, lit + 1h}), "none");
  EXPECT_EQ(off_at({.no_signal = 20min}, {lit}), "none");
  EXPECT_EQ(off_at({night, 20min, 6h}, {lit}), "01:00:at");
  EXPECT_EQ(off_at({night, 20min, 4h}, {lit}), "00:00:after");
  EXPECT_EQ(off_at({night, 20min, 4h}, {lit, lit + 1h}), "21:20:no_signal");
  EXPECT_EQ(off_at({night, 20min, 4h}, {lit, lit + 1h, lit + 7h}), "03:00:no_signal");
  EXPECT_EQ(off_at({night}, {.lit_since = lit, .kept_until = lit + 1h}), "01:00:at");
}

}  // namespace
}  // namespace tests
