#include "tests/simulation/witness.hpp"

#include <utility>

namespace tests {
namespace {

using base::long_ago;
using base::never;
using protocol::Answer;
using protocol::is_lit;

/// Two readings confirm each other, and a third covers one that was taken for a late reply.
constexpr int readings_to_know = 3;
/// Fewer lost replies are no silence.
constexpr int requests_in_a_silence = 3;
/// A busy projector gets 10 s to answer, and Power On is followed by 5 s without a request.
constexpr Duration time_to_notice_silence = 17s;

}  // namespace

Witness::Witness(Household& house) : house_(house) {
  house.wire.on_sound_reply = [this](Answer answer) { sound_answer_ = answer; };
}

std::optional<bool> Witness::declared() const {
  return house_.config.projectors.front().silent_in_standby;
}

Duration Witness::cooling_time() const {
  return house_.config.projectors.front().timings.cooling_time;
}

void Witness::on_frame(protocol::ByteView frame, const std::function<void()>& carry) {
  const protocol::Code code = frame[protocol::frame_head_size - 1];
  arrival_ = house_.now() + protocol::byte_time * std::ssize(frame);
  take_what_has_arrived();
  ++unanswered_;
  ++unheard_;
  simulator::Device& device = house_.device;
  const auto power_offs = [&device] {
    return device.executed().contains(power_off_code) ? device.executed().at(power_off_code) : 0;
  };
  const Phase before = device.phase();
  const int earlier_power_offs = power_offs();
  const std::uint64_t earlier_faults = house_.wire.faults();
  const std::uint64_t earlier_replies = house_.wire.replies();
  sound_answer_.reset();
  carry();

  const bool may_arrive = house_.wire.replies() > earlier_replies && house_.cable.carries_replies();
  last_fault_ = house_.wire.faults() > earlier_faults ? house_.now() : last_fault_;
  const bool is_damaged =
      has_just_met_fault() || house_.quirks.garbled_replies || house_.quirks.bare_status;
  if (may_arrive) {
    take_what_may_arrive(code, before, power_offs() > earlier_power_offs);
  }
  if (code == power_on_code) {
    last_power_on_ = house_.now();
    known_phase_ = is_lit(known_phase_) ? known_phase_ : Phase::unknown;
    if (!may_arrive || (sound_answer_ == Answer::accepted && !is_damaged)) {
      suspect_lit();
    }
  }
  const bool is_unreadable = is_damaged && !has_just_met_fault();
  unreadable_in_a_row_ = may_arrive && is_unreadable && sound_answer_ == Answer::accepted
                             ? unreadable_in_a_row_ + 1
                             : 0;
  if (may_arrive && is_damaged) {
    // A damaged status may read as any other, and lasting garbage is a sign of life.
    clear_readings_ = 0;
    known_phase_ = is_lit(known_phase_) ? known_phase_ : Phase::unknown;
  } else if (may_arrive && sound_answer_ == Answer::accepted) {
    under_way_ = {code, code == power_off_code ? device.phase() : device.shown_phase(arrival_),
                  house_.now()};
  }
}

void Witness::take_what_may_arrive(protocol::Code code, Phase before, bool was_obeyed) {
  last_answer_ = house_.now();
  if (was_obeyed && (before == Phase::power_saving || house_.model->silent_in_cooling)) {
    may_have_seen_going_off(before == Phase::power_saving ? Duration{} : cooling_time());
  }
  const Phase phase = house_.device.shown_phase(arrival_);
  const bool is_refused = house_.device.is_busy(arrival_) ||
                          (phase == Phase::standby && house_.quirks.refuses_status_in_standby);
  if (code != house_.model->status().read || is_refused) {
    return;
  }
  if (phase != known_phase_ && !(is_lit(phase) && is_lit(known_phase_))) {
    known_phase_ = Phase::unknown;
  }
  if (is_lit(phase)) {
    return;
  }
  suspect_since_ = never;
  may_answer_in_standby_ = may_answer_in_standby_ || phase == Phase::standby;
  if (phase == Phase::cooling) {
    may_have_seen_going_off({});
  }
}

void Witness::may_have_seen_going_off(Duration until_standby) {
  has_ever_gone_off_ = true;
  suspect_since_ = never;
  known_phase_ = is_lit(known_phase_) ? Phase::unknown : known_phase_;
  standby_from_ = std::min(standby_from_, house_.now() + until_standby);
  cooling_until_ = house_.now() + cooling_time() + 5s;
}

/// The bridge sends its next request only when it has the reply, or has given up on it.
void Witness::take_what_has_arrived() {
  const std::optional<Exchange> exchange = std::exchange(under_way_, std::nullopt);
  if (!exchange) {
    return;
  }
  const auto [code, phase, at] = *exchange;
  if (code == power_off_code && phase == Phase::cooling && house_.model->silent_in_cooling &&
      unanswered_ == 1) {
    known_phase_ = Phase::cooling;
  }
  // A bare status of a projector that warms up spells "unknown command".
  const auto& bare_values = house_.model->status().short_replies.bare_values;
  if (phase != Phase::on && phase != Phase::cooling && house_.quirks.short_replies &&
      !bare_values.empty() && code == house_.model->status().read) {
    return;
  }
  const bool follows_an_answer = std::exchange(unanswered_, 0) == 1;
  last_clear_answer_ = at;
  unheard_ = follows_an_answer ? 0 : unheard_;
  if (code != house_.model->status().read) {
    return;
  }
  const bool agrees = std::exchange(clear_phase_, phase) == phase && follows_an_answer;
  clear_readings_ = agrees ? clear_readings_ + 1 : 1;
  if (!follows_an_answer && !is_lit(known_phase_)) {
    known_phase_ = Phase::unknown;
  }
  if (clear_readings_ < readings_to_know) {
    return;
  }
  known_phase_ = phase;
  must_have_answered_ = must_have_answered_ || phase != Phase::power_saving;
  must_answer_in_standby_ = must_answer_in_standby_ || phase == Phase::standby;
  if (is_lit(phase)) {
    suspect_lit();
    standby_from_ = never;
    cooling_until_ = long_ago;
  }
}

void Witness::on_cable_broken() {
  if (under_way_ && under_way_->at < house_.now() - 400ms) {
    take_what_has_arrived();
  }
  under_way_.reset();
}

void Witness::suspect_lit() { suspect_since_ = std::min(suspect_since_, house_.now()); }

void Witness::on_process_started() {
  under_way_.reset();
  unanswered_ = unheard_ = clear_readings_ = unreadable_in_a_row_ = 0;
  last_clear_answer_ = house_.now();
  // The process may have ended before it could store that.
  if (last_power_on_ > house_.now() - 15s) {
    on_memory_at_risk();
  }
  // Nothing tells a new process when the cooling began.
  if (cooling_until_ > house_.now() - 30s) {
    cooling_until_ = house_.now() + cooling_time() + 1min;
  }
}

void Witness::on_memory_at_risk() {
  suspect_since_ = never;
  known_phase_ = Phase::unknown;
  must_answer_in_standby_ = must_have_answered_ = false;
  if (has_ever_gone_off_) {
    standby_from_ = house_.now();
    cooling_until_ = house_.now() + cooling_time() + 1min;
  }
}

bool Witness::may_pass_for(Phase phase) const {
  if (must_suspect_lit() || unheard_ < requests_in_a_silence) {
    return false;
  }
  if (phase == Phase::cooling) {
    return house_.now() <= cooling_until_;
  }
  const bool is_cooling_unseen = known_phase_ == Phase::cooling && house_.now() < standby_from_;
  return declared() == true ? !is_cooling_unseen
                            : house_.now() >= standby_from_ && !must_answer_in_standby_;
}

bool Witness::may_have_yet_to_notice() const {
  return !must_suspect_lit() && house_.now() - time_to_notice_silence < last_answer_;
}

bool Witness::must_think_it_out() const {
  return protocol::is_off(known_phase_) &&
         (known_phase_ != Phase::cooling || !may_answer_in_standby_);
}

bool Witness::must_think_it_lit_and_answering() const {
  return is_lit(known_phase_) && must_answer_in_standby_ && declared() != true;
}

}  // namespace tests
