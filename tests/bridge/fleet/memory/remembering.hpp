#pragma once

#include "base/calendar.hpp"
#include "tests/support/household_test.hpp"

namespace tests {

/// A household whose store the test looks into. Its projector is in standby.
class Remembering : public HouseholdTest {
 protected:
  explicit Remembering(const std::string& model = "7700FullHD") : HouseholdTest(false, model) {}

  std::string state(const std::string& name) const {
    return house.retained(house.topic("state/" + name));
  }
  /// Such as "power ON command".
  std::vector<std::string> events() const {
    std::vector<std::string> all;
    for (const bridge::Event& event : house.store.events) {
      std::string words = event.kind;
      for (const std::string& word : {event.power, event.cause, event.transaction}) {
        words += word.empty() ? "" : " " + word;
      }
      all.push_back(words);
    }
    return all;
  }
  void switch_to(const std::string& power) {
    send("power", power);
    house.run_for(3min);
  }
  /// After a power cut, with a broker that keeps nothing.
  void restart_after(Duration pause) {
    house.kill({});
    house.broker.stop(true);
    house.run_for(pause);
    house.broker.start();
    start();
  }
  void set_counter(const std::string& name, int hours) {
    house.device.force(house.model->at(name), hours);
  }
  std::string wall_time() const { return base::iso_time(house.runtime.wall_time(), {}); }
};

}  // namespace tests
