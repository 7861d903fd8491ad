#include "protocol/engine/presence.hpp"

#include <utility>

#include "protocol/engine/power/rules.hpp"

namespace protocol {
namespace {

constexpr int fewest_misses = 3;
/// Keeps the counters from overflowing in years of silence.
constexpr int most_counted = 100;

}  // namespace

void Presence::restart(Time now) {
  const Presence earlier = std::exchange(*this, {});
  last_phase_ = earlier.last_phase_;
  hint_ = earlier.hint_;
  last_heard_ = now;
}

void Presence::heard(Phase phase, Time now) {
  restart(now);
  last_phase_ = phase;
}

Presence::Symptom Presence::symptom_of(const Reply& reply) {
  if (reply.noisy) {
    return Symptom::garbage;
  }
  if (reply.unreadable) {
    // A lone 02 is no answer while an earlier reply is owed, but it is no garbage either.
    const bool is_lone_02 = reply.bytes == Bytes{static_cast<Byte>(Answer::unknown_command)};
    return is_lone_02 ? Symptom::unknown_command : Symptom::garbage;
  }
  if (reply.answer != Answer::none) {
    return reply.answer == Answer::refused ? Symptom::refusal : Symptom::unknown_command;
  }
  return reply.echoed ? Symptom::echo : Symptom::nothing;
}

void Presence::follow_unreadable(Time now) {
  if (symptom_ == Symptom::garbage || symptom_ == Symptom::unknown_command) {
    unreadable_ = {unreadable_ ? unreadable_->first : now, now, symptom_};
    return;
  }
  if (!unreadable_) {
    return;
  }
  // Plain refusals show that we can read this projector, so the other bytes were noise.
  unreadable_->refusals_since += symptom_ == Symptom::refusal ? 1 : 0;
  if (unreadable_->refusals_since >= fewest_misses ||
      unreadable_->last <= now - power::busy_patience) {
    unreadable_.reset();
  }
}

bool Presence::stays_unreadable() const {
  return silent_ && unreadable_ && unreadable_->last - unreadable_->first >= power::busy_patience;
}

void Presence::missed(const Reply& reply, bool busy, Time now) {
  const bool refused = reply.answer != Answer::none;
  symptom_ = symptom_of(reply);
  follow_unreadable(now);
  late_ = late_ || reply.late;
  unanswered_ = reply.late || refused ? 0 : std::min(unanswered_ + 1, most_counted);
  if (refused) {
    refusing_since_ = std::min(refusing_since_, now);
  } else if (reply.late || unanswered_ >= fewest_misses) {
    refusing_since_ = never;
  }
  misses_ = std::min(misses_ + 1, most_counted);
  const bool may_be_busy = late_ || (last_phase_ == Phase::on && (busy || refused));
  const Duration patience = power::patience_for_silence(last_phase_, may_be_busy);
  silent_ = silent_ || (misses_ >= fewest_misses && now - last_heard_ >= patience);
}

std::string Presence::diagnosis() const {
  if (late_) {
    return "The projector answers too late. Raise timings.reply_timeout, or check the network to "
           "the serial server.";
  }
  const std::string hint(hint_);
  switch (stays_unreadable() ? unreadable_->symptom : symptom_) {
    case Symptom::refusal:
      return "The projector answers, but refuses to tell its status, as some do in standby. The "
             "cable works." +
             hint;
    case Symptom::unknown_command:
      return "Something answers, but does not know Dell's status command. Older models may answer "
             "so while they warm up. If it lasts, check the model.";
    case Symptom::garbage:
      return "What comes back is not a Dell reply that this model gives. Check that the port runs "
             "at 19200 8N1 in raw mode, the cable's ground, and the model. To find the model, stop "
             "the bridge and run \"projector-bridge probe --port PORT\".";
    case Symptom::echo:
      return "Requests come back as an echo, with no reply. Check the cable for a loop between "
             "pins 2 and 3, and the mains." +
             hint;
    case Symptom::nothing: break;
  }
  return "The projector does not answer. Check the mains and the cable (pins 2 and 3)." + hint;
}

}  // namespace protocol
