#include <utility>

#include "protocol/engine/power/procedure.hpp"
#include "protocol/engine/power/rules.hpp"

namespace protocol::power {
namespace {

constexpr int fewest_attempts = 2;

/// Power On is a toggle on some firmware. So it goes out only straight after a status that says
/// off, or after lasting silence if Lamp has no objection: old models are silent in standby.
class SwitchOn final : public Procedure {
 public:
  SwitchOn(const JobContext& context, Time waits_until)
      : context_(context), waits_until_(waits_until) {}
  ~SwitchOn() override { context_.state.stop_expecting(); }

  bool silence_is_enough(Time now) const override { return presumed_off(context_.presence, now); }

  Next on_status(Phase phase, Time now) override {
    if (is_lit(phase)) {
      return Done{};
    }
    if (phase == Phase::unlisted) {
      return Done::because(
          Reason::unknown_status,
          "The projector reports a status that Dell does not list, so Power On was not sent.");
    }
    if (phase == Phase::cooling || context_.state.shown_phase() == Phase::cooling) {
      return stage_ == Stage::acknowledged ? Next(stays_off()) : Postpone{};
    }
    if (phase == Phase::unknown) {
      return on_silence(now);
    }
    return stage_ == Stage::not_sent ? send_in_sight() : on_still_off(now);
  }

  void on_sent(Answer answer, Time now) override {
    sent_at_ = now;
    stage_ = answer == Answer::accepted  ? Stage::acknowledged
             : answer == Answer::refused ? Stage::refused
                                         : Stage::unanswered;
    if (stage_ == Stage::acknowledged) {
      context_.state.expect_warm_up();
      context_.presence.heard(Phase::warming_up, now);
    }
  }

 private:
  enum class Stage { not_sent, acknowledged, refused, unanswered };

  Next send_in_sight() {
    ++attempts_in_sight_;
    return Action::send;
  }

  Next on_still_off(Time now) {
    if (stage_ != Stage::refused && now - sent_at_ < effect_patience) {
      return Action::watch;
    }
    if (stage_ != Stage::acknowledged &&
        (attempts_in_sight_ < fewest_attempts || now < waits_until_)) {
      return send_in_sight();
    }
    return stage_ == Stage::refused ? refusal() : stays_off();
  }

  Next on_silence(Time now) {
    // The last read must begin after the wait, to see a projector that has booted at its very end.
    const bool is_patient = std::exchange(last_silence_, now) < waits_until_;
    const std::string objection(context_.lamp.objection_to_blind_power_on(now));
    if (stage_ == Stage::not_sent) {
      if (objection.empty()) {
        return Action::send;
      }
      return is_patient ? Next(Action::idle)
                        : power_on_withheld(objection + " " + context_.presence.diagnosis());
    }
    // Unless it was last seen lit, it may have been too busy booting to hear us.
    const bool may_be_booting =
        attempts_in_sight_ == 0 && context_.lamp.knowledge().sign != Lamp::Sign::lit;
    if (may_be_booting && objection.empty() && sent_at_ < waits_until_) {
      return Action::send;
    }
    if (stage_ == Stage::refused) {
      return refusal();
    }
    if (is_patient || (!may_be_booting && now - sent_at_ < effect_patience)) {
      return Action::idle;
    }
    return Done::because(Reason::unconfirmed,
                         "Power On was sent. " + context_.presence.diagnosis());
  }

  static Done refusal() {
    return Done::because(Reason::not_possible,
                         "The projector refused power: it is not possible in its present state.");
  }

  static Done stays_off() {
    return Done::because(
        Reason::no_effect,
        "Power On was sent, but the projector stays off. Check its lamp and temperature lights.");
  }

  const JobContext& context_;
  Time waits_until_;
  Stage stage_ = Stage::not_sent;
  Time sent_at_;
  Time last_silence_ = long_ago;
  int attempts_in_sight_ = 0;  ///< those made while the projector gave its status
};

}  // namespace

Done power_on_withheld(const std::string& reason) {
  return Done::because(Reason::no_answer,
                       "Power On was not sent, as it might put a lit lamp out. " + reason);
}

std::unique_ptr<Procedure> switch_on(const JobContext& context, Time waits_until) {
  return std::make_unique<SwitchOn>(context, waits_until);
}

}  // namespace protocol::power
