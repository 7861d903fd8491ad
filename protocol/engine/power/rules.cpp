#include "protocol/engine/power/rules.hpp"

namespace protocol::power {
namespace {

using namespace std::chrono_literals;

/// Covers a clock in the projector that runs slower than ours.
constexpr Duration silence_margin = 50ms;
constexpr Duration usual_patience = 4s;
/// Some are deaf for a minute of their warm-up.
constexpr Duration warm_up_patience = 75s;
/// One late reply also holds up the next two, so three unanswered requests prove little.
constexpr int unanswered_in_standby = 5;

Admission wait_or_fail(Time until, Reason reason, const std::string& error, Time now) {
  if (now < until) {
    return Wait{until};
  }
  return Done::because(reason, error);
}

Admission admit_power(const Ticket& ticket, const Situation& situation, Time now) {
  const Command& command = ticket.command;
  const Phase phase = situation.state.shown_phase();
  if ((phase == Phase::warming_up && !command.switches_on()) ||
      (phase == Phase::cooling && !command.switches_off())) {
    return Wait{};
  }
  // The command that sent Power Off may have been cut short, and the status may still say on.
  const Time off_shows_by = situation.unconfirmed_off + effect_patience;
  if (!command.switches_off() && situation.presence.last_phase() == Phase::on &&
      now < off_shows_by) {
    return Wait{off_shows_by};
  }
  // The rest of its scene may still come, and must be applied first.
  const Time burst_ends = std::min(ticket.arrived + situation.burst.gap(), situation.off_goes_by);
  if (command.switches_off() && phase == Phase::on && now < burst_ends) {
    return Wait{burst_ends};
  }
  return Go{};
}

}  // namespace

Admission admit(const Ticket& ticket, const Situation& situation, Time now) {
  const auto& [timings, link, state, presence, burst, unconfirmed_off, off_goes_by] = situation;
  const Duration grace = burst.came_with_power(ticket) ? timings.power_wait : Duration{};
  if (link.stage == LinkStatus::Stage::lost) {
    return wait_or_fail(std::max(ticket.arrived, link.failing_since) + grace, Reason::link_down,
                        link.failure, now);
  }
  if (link.stage != LinkStatus::Stage::open) {
    return Wait{};
  }
  if (ticket.command.is_power()) {
    return admit_power(ticket, situation, now);
  }
  if (presence.silent() && !state.is_known_off()) {
    return wait_or_fail(ticket.arrived + grace, Reason::no_answer, presence.diagnosis(), now);
  }
  // A raw command is for trying things out, in any phase.
  if (presence.silent() || (is_off(state.phase()) && ticket.command.setting->type != Type::raw)) {
    return Done::because(
        Reason::projector_off,
        "The projector is off. Switch it on first, or send power ON in the same scene.");
  }
  if (state.phase() == Phase::warming_up || state.phase() == Phase::unknown) {
    return Wait{};
  }
  return Go{};
}

bool means_off(const Command& command, Phase phase) {
  return command.switches_off() || (command.is_power() && command.toggle && phase == Phase::on);
}

bool is_power_on(const Model& model, const Request& request) {
  return request.code == model.power().options.back().command;
}

Duration silence_after(const Model& model, const Request& request) {
  return is_power_on(model, request) ? power_on_silence + silence_margin : Duration{};
}

Duration patience_for_silence(Phase last_heard_in, bool may_be_busy) {
  if (last_heard_in == Phase::warming_up) {
    return warm_up_patience;
  }
  if (may_be_busy) {
    return busy_patience;
  }
  return last_heard_in == Phase::unknown ? Duration{} : usual_patience;
}

bool presumed_off(const Presence& presence, Time now) {
  if (!presence.silent() || presence.hears_unreadable()) {
    return false;
  }
  // A refusal is a sign of life. Only firmware in standby keeps it up.
  if (presence.unanswered_in_a_row() < unanswered_in_standby) {
    return presence.unanswered_in_a_row() == 0 && presence.refusing_since() <= now - busy_patience;
  }
  return !is_lit(presence.last_phase()) || presence.last_heard() <= now - busy_patience;
}

}  // namespace protocol::power
