#pragma once

#include "tests/simulation/judge.hpp"

namespace tests {

/// What the people and automations of a household do, at random.
class Users {
 public:
  Users(Household& house, Judge& judge, simulator::Random& random);

  void send_something();
  /// Slowly enough for the bridge to learn what this projector does in standby.
  void switch_off_and_on();
  void switch_on();
  void switch_off();
  void press_on_remote(std::string_view power);
  void do_something_in_the_room();

 private:
  std::string absolute_value(const Setting& setting);
  CommandJudge::Wish wish_for(const Setting& setting);
  void send(CommandJudge::Wish wish);
  void send_burst();
  void use_remote(const Setting& setting, std::string_view value);

  Household& house_;
  Judge& judge_;
  simulator::Random& random_;
  std::vector<const Setting*> settings_;  ///< the much-used ones several times
};

}  // namespace tests
