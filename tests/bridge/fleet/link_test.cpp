#include "tests/support/household_test.hpp"

namespace tests {
namespace {

using Fault = Cable::Fault;

class Link : public HouseholdTest {};

TEST_F(Link, BacksOffToFourSecondsAndSaysWhyOnce) {
  house.cable.set_fault(Fault::unplugged);
  house.start();
  house.run_for(1min);
  EXPECT_LT(attempts.at(1) - attempts.at(0), 300ms);
  EXPECT_EQ(attempts.back() - attempts.at(attempts.size() - 2), 4001ms);
  EXPECT_THAT(complaints, ElementsAre(HasSubstr("no device")));
}

TEST_F(Link, RedialsAtOnceAndThenOftenForPowerAlone) {
  house.cable.set_fault(Fault::unplugged);
  house.start();
  house.run_for(20s);
  attempts.clear();
  send("volume", "3");
  house.run_for(3s);
  EXPECT_LE(attempts.size(), 1U);
  attempts.clear();
  const Time asked = house.now();
  send("power", "ON");
  house.run_for(3s);
  EXPECT_EQ(attempts.at(0), asked);
  EXPECT_THAT(attempts, SizeIs(6));
}

TEST_F(Link, RecoversFromEachFaultOfAnyLength) {
  start();
  for (const Fault fault :
       {Fault::unplugged, Fault::pulled, Fault::half_open, Fault::slow_to_open}) {
    for (Duration length = 0s; length < 35s; length += 700ms) {
      house.cable.set_fault(fault);
      house.run_for(length);
      house.cable.set_fault(Fault::none);
      house.run_for(20s);
      ASSERT_EQ(house.retained(house.topic("availability")), "online");
    }
  }
}

TEST_F(Link, AnAttemptThatHangsIsReportedAndNotRepeated) {
  house.cable.set_fault(Fault::slow_to_open);
  house.start();
  house.run_for(1min);
  EXPECT_THAT(attempts, SizeIs(1));
  EXPECT_THAT(complaints, ElementsAre(HasSubstr("name lookup")));
}

}  // namespace
}  // namespace tests
