#include "protocol/engine/power/lamp.hpp"

#include <array>

#include "protocol/engine/power/rules.hpp"

namespace protocol::power {
namespace {

constexpr std::array<std::string_view, 8> sign_names{
    "",   "lit", "power_on_sent", "power_off_taken", "cooling", "lost_in_cooling", "power_saving",
    "off"};

/// Longer than a warm-up, and than automations go on repeating an ON that has failed.
constexpr Duration blind_power_on_pause = std::chrono::minutes(2);

}  // namespace

/// The one rule for a projector that gives no status. docs/contributing/power.md has it in words.
Phase Lamp::meaning_of_silence(Time now) const {
  if (presence_.stays_unreadable()) {
    return Phase::unknown;
  }
  // A stray byte delays standby, but does not end it.
  const bool may_show_standby = presence_.looks_like_standby() || presumed_off(presence_, now) ||
                                state_.shown_phase() == Phase::standby;
  switch (sign_) {
    case Sign::cooling:
      // Firmware that tells of its cooling falls silent only when that ends.
      return !silence_is_a_fault() && presumed_off(presence_, now) ? Phase::standby
                                                                   : Phase::cooling;
    case Sign::power_off_taken: return Phase::cooling;
    case Sign::off:
      return !silence_is_a_fault() && may_show_standby ? Phase::standby : Phase::unknown;
    case Sign::none:
    case Sign::lost_in_cooling:
    case Sign::power_saving:
      return declared_ == true && may_show_standby ? Phase::standby : Phase::unknown;
    case Sign::power_on_sent:
    case Sign::lit: break;
  }
  return Phase::unknown;
}

void Lamp::update(Time now) {
  if (now >= end_of_unseen_cooling()) {
    note(silence_is_a_fault() ? Sign::lost_in_cooling : Sign::off, now);
  }
  presence_.set_hint(hint());
  if (!presence_.silent()) {
    return;
  }
  const Phase meaning = meaning_of_silence(now);
  state_.presume(meaning);
  if (meaning == Phase::standby && sign_ != Sign::none) {
    note(Sign::off, now);
    dialect_.silent_in_standby = !dialect_.answers_in_standby;
  }
}

Time Lamp::end_of_unseen_cooling() const {
  const bool is_cooling = sign_ == Sign::cooling || sign_ == Sign::power_off_taken;
  return is_cooling && state_.phase() == Phase::unknown ? since_ + timings_.cooling_time : never;
}

void Lamp::note(Sign sign, Time now) {
  if (sign != sign_) {
    sign_ = sign;
    since_ = now;
  }
}

void Lamp::on_reply(const Reply& reply, Time now) {
  if (is_power_on(model_, reply.request) && (reply.accepted() || reply.answer == Answer::none)) {
    last_power_on_ = now;
    note(reply.accepted() || sign_ == Sign::lit ? Sign::lit : Sign::power_on_sent, now);
    if (sign_ == Sign::power_on_sent) {
      // The last status is outdated, and must not confirm the next.
      state_.lose_contact();
    }
  }
  // That reply was discarded unread, and may have been a status from the prompt.
  if (reply.late && sign_ == Sign::power_off_taken) {
    note(Sign::lit, now);
  }
  if (!reply.accepted() || !reply.request.is_read() || reply.request.code != model_.status().read) {
    return;
  }
  has_given_status_ = true;
  // One reading is enough to be careful, but only a confirmed one shows that the lamp is out.
  const Phase read = state_.phase_of(reply.value());
  if (!is_off(read)) {
    note(Sign::lit, now);
  } else if (read == state_.phase()) {
    note(read == Phase::standby   ? Sign::off
         : read == Phase::cooling ? Sign::cooling
                                  : Sign::power_saving,
         now);
  }
  if (state_.phase() == Phase::standby) {
    dialect_.answers_in_standby = true;
    dialect_.silent_in_standby = false;
  }
}

/// On other models it proves nothing, as it may only have opened a prompt.
void Lamp::on_power_off_accepted(int count, Time now) {
  if (sign_ == Sign::power_saving) {
    note(Sign::off, now);
  } else if (sign_ != Sign::cooling && model_.silent_in_cooling &&
             count >= (dialect_.needs_second_power_off ? 2 : 1)) {
    note(Sign::power_off_taken, now);
  }
}

bool Lamp::may_be_lit() const {
  switch (sign_) {
    case Sign::none:
    case Sign::lost_in_cooling: return declared_ != true;
    case Sign::lit:
    case Sign::power_on_sent: return true;
    case Sign::power_off_taken:
    case Sign::cooling:
    case Sign::power_saving:
    case Sign::off: break;
  }
  return presence_.stays_unreadable();
}

bool Lamp::answers_in_standby() const { return dialect_.answers_in_standby && declared_ != true; }

bool Lamp::is_silent_in_standby() const {
  return declared_.value_or(!dialect_.answers_in_standby &&
                            (dialect_.silent_in_standby || model_.silent_in_cooling));
}

bool Lamp::is_silent_because_off() const {
  return presence_.silent() && is_off(state_.shown_phase()) && !silence_is_a_fault();
}

std::string_view Lamp::objection_to_blind_power_on(Time now) const {
  if (answers_in_standby() && sign_ == Sign::lit) {
    return "The projector was on when it last answered, and it does answer in standby.";
  }
  // Only a projector that is silent in standby needs a repeat, and only one that answers while it
  // is lit can show that the last Power On was lost.
  const bool may_repeat = has_given_status_ && !answers_in_standby();
  if (!may_repeat && last_power_on_ > now - blind_power_on_pause) {
    return "The last Power On may have lit it, so the next has to wait for two minutes.";
  }
  return {};
}

std::string_view Lamp::hint() const {
  if (sign_ == Sign::lit) {
    return model_.silent_in_cooling && !silence_is_a_fault()
               ? " This model also falls silent when it is switched off with the remote control."
               : "";
  }
  if (declared_ || sign_ == Sign::power_on_sent) {
    return "";
  }
  return answers_in_standby()
             ? " If it has stopped answering in standby for good, set silent_in_standby: true for "
               "it in the configuration."
             : " If it is silent in standby, send ON and then OFF, so that the bridge sees it go "
               "off, or set silent_in_standby: true for it in the configuration.";
}

Lamp::Knowledge Lamp::knowledge() const {
  return {sign_, dialect_.silent_in_standby, dialect_.answers_in_standby,
          dialect_.needs_second_power_off};
}

void Lamp::restore(const Knowledge& earlier, Time now) {
  if (sign_ == Sign::none) {
    // Nothing says when the cooling began, so its time starts again.
    note(earlier.sign, now);
  }
  dialect_.needs_second_power_off =
      dialect_.needs_second_power_off || earlier.needs_second_power_off;
  has_given_status_ = has_given_status_ || earlier.silent_in_standby ||
                      earlier.answers_in_standby ||
                      (earlier.sign != Sign::none && earlier.sign != Sign::power_on_sent);
  dialect_.answers_in_standby = dialect_.answers_in_standby || earlier.answers_in_standby;
  dialect_.silent_in_standby =
      (dialect_.silent_in_standby || earlier.silent_in_standby) && !dialect_.answers_in_standby;
}

std::string_view to_string(Lamp::Sign sign) {
  return sign_names.at(static_cast<std::size_t>(sign));
}

Lamp::Sign parse_sign(std::string_view name) {
  const auto* found = std::ranges::find(sign_names, name);
  return found != sign_names.end() ? static_cast<Lamp::Sign>(found - sign_names.begin())
                                   : Lamp::Sign::none;
}

}  // namespace protocol::power
