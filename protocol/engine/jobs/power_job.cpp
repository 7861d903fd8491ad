#include <utility>

#include "protocol/engine/jobs/job.hpp"

namespace protocol {
namespace {

using namespace std::chrono_literals;

/// How long the status may take to show a power command.
constexpr Duration effect_patience = 10s;
constexpr Duration next_pair_after = 2s;
constexpr int most_power_ons = 2;
constexpr int most_power_offs = 6;
/// Ends a job whose status replies never agree, or always come too late.
constexpr Duration unclear_patience = 40s;

/// Every decision rests on two fresh status readings that agree, or on lasting silence.
class PowerJob final : public Job {
 public:
  using Job::Job;
  ~PowerJob() override { context_.state.stop_expecting(); }

  Step start(Time now) override {
    unclear_since_ = now;
    return read_now();
  }

  Step resume(const Reply& reply, Time now) override {
    if (!reply.request.is_read()) {
      return on_sent(reply, now);
    }
    const Phase previous = seen_;
    seen_ = reply.accepted() ? context_.state.phase_of(reply.value()) : Phase::unknown;
    const bool sure = reply.accepted() ? seen_ == previous : silence_is_enough(now);
    if (!sure) {
      if (now - unclear_since_ > unclear_patience) {
        return Done{Status::failed, context_.presence.diagnosis()};
      }
      return reply.accepted() ? read_now() : read_soon(now);
    }
    unclear_since_ = now;
    const Phase phase = std::exchange(seen_, Phase::unknown);
    if (command_.toggle) {
      resolve_toggle(is_lit(phase));
    }
    return command_.value == Value("ON") ? switch_on(phase, now) : switch_off(phase, now);
  }

 private:
  /// Power Off is safe to send blind. Anything else needs silence that points to standby.
  bool silence_is_enough(Time now) const {
    const bool sends_blind = command_.value == Value("OFF") && (sent_blind_ || !last_.accepted());
    return sends_blind ? context_.presence.silent() : context_.presence.presumed_off(now);
  }

  /// Power On is a toggle on some firmware. So it goes out only straight after a status that
  /// says off, or gets no answer: old models are silent in standby.
  Step switch_on(Phase phase, Time now) {
    if (is_lit(phase)) {
      return Done{};
    }
    if (phase == Phase::cooling && !last_.accepted()) {
      return Postpone{};
    }
    if (phase == Phase::unlisted) {
      return Done{
          Status::failed,
          "The projector reports a status that Dell does not list, so Power On was not sent."};
    }
    if (sent_ == 0) {
      return send("ON");
    }
    if (phase != Phase::cooling && last_.answer != Answer::refused &&
        now - last_sent_ < effect_patience) {
      return read_soon(now);
    }
    if (phase == Phase::unknown) {
      return Done{Status::failed, "Power On was sent. " + context_.presence.diagnosis()};
    }
    if (!last_.accepted() && sent_ < most_power_ons) {
      return send("ON");
    }
    return Done{
        Status::failed,
        "Power On was sent, but the projector stays off. Check its lamp and temperature lights."};
  }

  /// Some firmware answers the first Power Off with a prompt on screen and waits for a second.
  /// So it goes out in pairs for as long as the status says on. In power saving the lamp is
  /// off, but the projector is not in standby yet.
  Step switch_off(Phase phase, Time now) {
    if (phase == Phase::standby || phase == Phase::cooling) {
      if (sent_ > 0 && all_accepted_) {
        context_.dialect.needs_second_power_off = sent_ == 2;
      }
      return Done{};
    }
    if (phase == Phase::warming_up) {
      return Postpone{};
    }
    if (phase == Phase::unknown) {
      return switch_off_unheard();
    }
    sent_blind_ = false;
    const bool pair_is_open = sent_ % 2 == 1;
    if (sent_ == 0 || pair_is_open) {
      return send("OFF");
    }
    if (now - last_sent_ < next_pair_after) {
      return read_soon(now);
    }
    if (sent_ < most_power_offs) {
      return send("OFF");
    }
    if (last_.answer == Answer::refused) {
      return not_accepted(last_);
    }
    return Done{Status::failed, "Power Off was sent repeatedly, but the projector stays on."};
  }

  Step switch_off_unheard() {
    if (last_.accepted() && !sent_blind_) {
      // It took Power Off and then fell silent, as old models do in standby.
      context_.state.lose_contact(true);
      return Done{};
    }
    // It may hear us although we cannot hear it.
    if (!sent_blind_) {
      sent_ = 0;
    }
    sent_blind_ = true;
    if (sent_ < 2) {
      return send("OFF");
    }
    return Done{Status::failed,
                "Power Off was sent, but nothing confirms it. " + context_.presence.diagnosis()};
  }

  Step send(std::string_view label) {
    ++sent_;
    return Ask{{.code = *setting().find_option(label)->command, .repeatable = label == "OFF"},
               long_ago,
               true};
  }

  Step on_sent(const Reply& reply, Time now) {
    last_ = reply;
    last_sent_ = now;
    all_accepted_ = all_accepted_ && reply.accepted();
    if (reply.answer == Answer::unknown_command && !reply.noisy) {
      return not_accepted(reply);
    }
    if (command_.value == Value("ON")) {
      if (reply.accepted()) {
        context_.state.expect_warm_up();
      }
      if (reply.answer == Answer::refused && sent_ == most_power_ons) {
        return not_accepted(reply);
      }
    }
    return read_now();
  }

  Phase seen_ = Phase::unknown;
  Reply last_;
  Time last_sent_;
  int sent_ = 0;
  Time unclear_since_;
  bool sent_blind_ = false;
  bool all_accepted_ = true;
};

}  // namespace

std::unique_ptr<Job> make_power_job(Command& command, const JobContext& context) {
  return std::make_unique<PowerJob>(command, context);
}

}  // namespace protocol
