#include <utility>

#include "protocol/engine/power/procedure.hpp"
#include "protocol/engine/power/rules.hpp"

namespace protocol {
namespace {

using power::Procedure;

/// Ends a job whose status replies never agree, or always come too late.
constexpr Duration unclear_patience = std::chrono::seconds(40);

/// Reads the status for a Procedure, so that each of its decisions rests on two fresh readings
/// that agree, or on lasting silence.
class PowerJob final : public Job {
 public:
  PowerJob(Command& command, const JobContext& context, Time arrived)
      : Job(command, context), waits_until_(arrived + context.timings.power_wait) {}

  Step start(Time now) override {
    unclear_since_ = now;
    if (!command_.toggle) {
      choose_procedure();
    }
    return read_now();
  }

  Step resume(const Reply& reply, Time now) override {
    if (!reply.request.is_read()) {
      if (reply.answer == Answer::unknown_command && !reply.noisy) {
        return not_accepted(reply);
      }
      has_sent_ = true;
      procedure_->on_sent(reply.answer, now);
      return read_now();
    }
    const Phase phase = reply.accepted() ? context_.state.phase_of(reply.value()) : Phase::unknown;
    const Phase previous = std::exchange(unconfirmed_, phase);
    if (!reply.accepted() && !command_.switches_off() && context_.presence.stays_unreadable()) {
      return unreadable();
    }
    if (reply.accepted() ? phase != previous : !silence_is_enough(now)) {
      return on_unclear(reply, now);
    }
    unclear_since_ = now;
    unconfirmed_ = Phase::unknown;
    if (!procedure_) {
      command_.resolve(is_lit(phase) ? "ON" : "OFF");
      choose_procedure();
    }
    return carry_out(procedure_->on_status(phase, now), now);
  }

  /// A Power On that is slow to show would light the lamp after OFF had found it out.
  bool yields_to_off() const override {
    return !command_.switches_off() && (!has_sent_ || context_.presence.silent());
  }

 private:
  void choose_procedure() {
    procedure_ = command_.switches_on() ? power::switch_on(context_, waits_until_)
                                        : power::switch_off(context_, waits_until_);
  }

  bool silence_is_enough(Time now) const {
    return procedure_ ? procedure_->silence_is_enough(now)
                      : power::presumed_off(context_.presence, now);
  }

  Done unreadable() const {
    const std::string diagnosis = context_.presence.diagnosis();
    return has_sent_ ? Done::because(Reason::unconfirmed, "Power On was sent. " + diagnosis)
                     : power::power_on_withheld(diagnosis);
  }

  Step on_unclear(const Reply& reply, Time now) {
    const bool is_deaf = !reply.accepted() && !context_.presence.silent() &&
                         context_.presence.last_phase() == Phase::warming_up;
    if (is_deaf) {
      unclear_since_ = now;
    }
    if (now - unclear_since_ > unclear_patience) {
      return Done::because(Reason::no_answer, context_.presence.diagnosis());
    }
    return reply.accepted() ? read_now() : read_soon(now);
  }

  Step carry_out(Procedure::Next next, Time now) const {
    if (Done* done = std::get_if<Done>(&next)) {
      return std::move(*done);
    }
    if (std::holds_alternative<Postpone>(next)) {
      return Postpone{};
    }
    const auto action = std::get<Procedure::Action>(next);
    if (action != Procedure::Action::send) {
      Ask ask = read_soon(now);
      ask.gives_way = action == Procedure::Action::idle;
      return ask;
    }
    const Option& option = *setting().find_option(to_text(command_.value));
    return Ask{.request = {.code = *option.command, .repeatable = command_.switches_off()},
               .urgent = true};
  }

  Time waits_until_;
  std::unique_ptr<Procedure> procedure_;  ///< a TOGGLE has none until the first sure status
  Phase unconfirmed_ = Phase::unknown;
  Time unclear_since_;
  bool has_sent_ = false;
};

}  // namespace

std::unique_ptr<Job> make_power_job(Command& command, const JobContext& context, Time arrived) {
  return std::make_unique<PowerJob>(command, context, arrived);
}

}  // namespace protocol
