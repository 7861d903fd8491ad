#include "protocol/engine/power/procedure.hpp"
#include "protocol/engine/power/rules.hpp"

namespace protocol::power {
namespace {

using namespace std::chrono_literals;

constexpr Duration next_pair_after = 2s;
constexpr int most_pairs = 3;

/// Some firmware answers the first Power Off with a prompt on screen, and waits for a second.
/// So it goes out in pairs for as long as the status says on. It does no harm in any phase, so a
/// projector that we cannot hear gets a pair too: it may still hear us.
class SwitchOff final : public Procedure {
 public:
  SwitchOff(const JobContext& context, Time waits_until)
      : context_(context), waits_until_(waits_until) {}

  bool silence_is_enough(Time now) const override {
    const Presence& presence = context_.presence;
    if (was_acknowledged()) {
      return presumed_off(presence, now) || presence.stays_unreadable();
    }
    // The second of a pair must come while the prompt is still on screen.
    return presence.silent() || stage_ == Stage::first_sent_blind;
  }

  Next on_status(Phase phase, Time now) override {
    // In power saving the lamp is off too, but the projector is not in standby yet.
    if (phase == Phase::standby || phase == Phase::cooling) {
      learn_of_prompt();
      return Done{};
    }
    if (phase == Phase::warming_up) {
      return Postpone{};
    }
    return phase == Phase::unknown ? on_silence(now) : on_still_on(now);
  }

  void on_sent(Answer answer, Time now) override {
    answer_ = answer;
    sent_at_ = now;
    all_accepted_ = all_accepted_ && answer == Answer::accepted;
    accepted_in_a_row_ = answer == Answer::accepted ? accepted_in_a_row_ + 1 : 0;
    if (answer == Answer::accepted) {
      context_.lamp.on_power_off_accepted(accepted_in_a_row_, now);
    }
  }

 private:
  enum class Stage { not_sent, first_sent, second_sent, first_sent_blind, second_sent_blind };

  Next send(Stage stage) {
    stage_ = stage;
    pairs_ += stage == Stage::first_sent ? 1 : 0;
    return Action::send;
  }

  bool was_acknowledged() const {
    return (stage_ == Stage::first_sent || stage_ == Stage::second_sent) &&
           answer_ == Answer::accepted;
  }

  Next on_still_on(Time now) {
    if (stage_ == Stage::first_sent) {
      return send(Stage::second_sent);
    }
    const Duration waited = stage_ == Stage::second_sent ? now - sent_at_ : next_pair_after;
    if (pairs_ < most_pairs && waited >= next_pair_after) {
      return send(Stage::first_sent);
    }
    if (stage_ == Stage::second_sent && waited < effect_patience) {
      return Action::watch;
    }
    if (answer_ == Answer::refused) {
      return Done::because(Reason::not_possible,
                           "The projector refused power: it is not possible in its present state.");
    }
    return Done::because(Reason::no_effect,
                         "Power Off was sent repeatedly, but the projector stays on.");
  }

  Next on_silence(Time now) {
    const Presence& presence = context_.presence;
    if (was_acknowledged() && context_.lamp.is_silent_because_off()) {
      learn_of_prompt();
    }
    if (stage_ != Stage::second_sent_blind) {
      return send(stage_ == Stage::first_sent_blind ? Stage::second_sent_blind
                                                    : Stage::first_sent_blind);
    }
    if (context_.lamp.is_silent_because_off() && presumed_off(presence, now)) {
      return Done{};
    }
    if (now < waits_until_) {
      return Action::idle;
    }
    return Done::because(Reason::unconfirmed,
                         "Power Off was sent, but nothing confirms it. " + presence.diagnosis());
  }

  void learn_of_prompt() {
    if (pairs_ > 0 && all_accepted_) {
      context_.dialect.needs_second_power_off = pairs_ == 1 && stage_ == Stage::second_sent;
    }
  }

  const JobContext& context_;
  Time waits_until_;
  Stage stage_ = Stage::not_sent;
  Answer answer_ = Answer::none;  ///< to the last Power Off
  Time sent_at_;
  int pairs_ = 0;
  int accepted_in_a_row_ = 0;
  bool all_accepted_ = true;
};

}  // namespace

std::unique_ptr<Procedure> switch_off(const JobContext& context, Time waits_until) {
  return std::make_unique<SwitchOff>(context, waits_until);
}

}  // namespace protocol::power
