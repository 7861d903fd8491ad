#include "bridge/fleet/fleet.hpp"

#include "tests/support/household.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

/// A fleet with no session and no broker, whose projector is on.
class FleetAlone : public testing::Test {
 protected:
  FleetAlone() { fleet.apply(house.config.projectors); }

  protocol::Command command(const std::string& setting, const std::string& value) const {
    return protocol::parse_command(*house.model, house.model->at(setting), value, {});
  }
  void note(const protocol::Result& result) {
    results.push_back(result.origin + ": " + result.name + " " +
                      std::string(to_string(result.status)));
  }

  Household house{"7700FullHD", {}, true};
  std::vector<std::string> results;
  bridge::Memory memory{house.store};
  bridge::Fleet fleet{
      house.runtime,
      memory,
      {.unit = {[](bridge::Unit&) {},
                [this](bridge::Unit&, const protocol::Result& result) { note(result); }},
       .new_or_renamed = [](bridge::Unit&) {},
       .leaving = [](const bridge::Unit&, bridge::Leaving) {}}};
};

TEST_F(FleetAlone, SwitchesAProjectorOff) {
  fleet.submit(Household::id, {"night", {command("power", "OFF")}});
  house.run_for(5min);
  EXPECT_THAT(results, ElementsAre("night: power ok"));
  EXPECT_EQ(fleet.units().at(Household::id)->engine().state().phase(), protocol::Phase::standby);
}

TEST_F(FleetAlone, AnswersEachCommandAndRejectionWithItsOwnOrigin) {
  const protocol::Result mistake{.name = "volum", .status = protocol::Status::rejected};
  fleet.submit(Household::id, {"wall", {command("volume", "3")}, {mistake}});
  fleet.submit(Household::id, {"phone", {command("volume", "4")}});
  house.run_for(1min);
  EXPECT_THAT(results,
              ElementsAre("wall: volum rejected", "wall: volume superseded", "phone: volume ok"));
}

}  // namespace
}  // namespace tests
