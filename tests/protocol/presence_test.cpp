#include "protocol/engine/presence.hpp"

#include "protocol/engine/power/rules.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using namespace std::chrono_literals;
using protocol::Answer;
using protocol::Phase;
using protocol::Reply;

class Presence : public testing::Test {
 protected:
  /// With one miss a second, how many it takes until `reached`; 0 if it never is.
  template <class Condition>
  int misses_until(const Reply& reply, Condition reached) {
    for (int misses = 1; misses < 200; ++misses) {
      presence.missed(reply, false, now += 1s);
      if (reached()) {
        return misses;
      }
    }
    return 0;
  }
  int misses_until_silent(Phase heard_in, const Reply& reply = {}) {
    presence.heard(heard_in, now);
    return misses_until(reply, [this] { return presence.silent(); });
  }
  int misses_until_presumed_off(const Reply& reply) {
    return misses_until(reply, [this] { return protocol::power::presumed_off(presence, now); });
  }

  base::Time now = base::Time{} + 1h;
  protocol::Presence presence;
};

TEST_F(Presence, IsAsPatientAsThePhaseCallsFor) {
  EXPECT_EQ(misses_until_silent(Phase::unknown), 3);
  EXPECT_EQ(misses_until_silent(Phase::standby), 4);
  EXPECT_EQ(misses_until_silent(Phase::on), 4);
  EXPECT_EQ(misses_until_silent(Phase::on, {.answer = Answer::refused}), 10);
  EXPECT_EQ(misses_until_silent(Phase::warming_up), 75);
}

TEST_F(Presence, TakesTenSecondsToPresumeThatALitProjectorIsOff) {
  presence.heard(Phase::standby, now);
  EXPECT_EQ(misses_until_presumed_off({}), 5);
  presence.heard(Phase::on, now);
  EXPECT_EQ(misses_until_presumed_off({}), 10);
}

TEST_F(Presence, LateRepliesNeverMeanStandbyEvenAfterARefusal) {
  presence.heard(Phase::on, now);
  presence.missed({.answer = Answer::refused}, false, now);
  EXPECT_EQ(misses_until_presumed_off({.late = true}), 0);
}

TEST_F(Presence, NamesWhatCameInsteadOfAReply) {
  const auto diagnosis_of = [this](const Reply& reply) {
    misses_until_silent(Phase::standby, reply);
    return presence.diagnosis();
  };
  EXPECT_THAT(diagnosis_of({}), HasSubstr("does not answer"));
  EXPECT_THAT(diagnosis_of({.answer = Answer::refused}), HasSubstr("refuses"));
  EXPECT_THAT(diagnosis_of({.noisy = true}), HasSubstr("19200"));
  EXPECT_THAT(diagnosis_of({.echoed = true}), HasSubstr("echo"));
  EXPECT_THAT(diagnosis_of({.late = true}), HasSubstr("too late"));
}

}  // namespace
}  // namespace tests
