#include "protocol/engine/observer.hpp"

#include <utility>

namespace protocol {

Observer::Observer(const Model& model, const Timings& timings, Dialect& dialect)
    : model_(model),
      status_(model.status()),
      dialect_(dialect),
      state_(model),
      lamp_(model, timings, state_, presence_, dialect),
      poller_(model, timings) {}

void Observer::link_opened(bool was_only_reopened, Time now) {
  if (!was_only_reopened) {
    presence_.restart(now);
  }
  poller_.want(*status_.read, now);
}

void Observer::link_lost() {
  state_.lose_contact();
  presence_.restart({});
  poller_.want_nothing();
  followed_phase_ = Phase::unknown;
  has_read_warm_up_ = false;
}

void Observer::on_reply(const Reply& reply, bool polled, const Command* running, Time now) {
  const Code code = reply.request.code;
  const bool is_read = reply.request.is_read();
  if (is_read) {
    poller_.done(code, now);
  }
  if (reply.answer != Answer::none) {
    ignored_.erase(code);
  } else if (is_read && code != status_.read && state_.phase() == Phase::on) {
    on_ignored_read(code, now);
  }
  if (reply.answer == Answer::none || (code == status_.read && !reply.accepted())) {
    on_miss(reply, running != nullptr, now);
  } else if (is_read && reply.answer == Answer::unknown_command) {
    on_unknown_read(code, now);
  } else if (is_read) {
    // A projector that is busy, or going off, refuses every read, which says nothing of the value.
    const bool refuses_all =
        presence_.refusing_since() != never || (running != nullptr && running->switches_off());
    on_reading(reply, polled && !refuses_all, now);
  }
  // Firmware that refuses its status in standby may still answer other reads there.
  if (reply.accepted() &&
      (code == status_.read || reply.late || presence_.refusing_since() == never)) {
    presence_.heard(phase_heard_in(reply), now);
  }
  lamp_.on_reply(reply, now);
  lamp_.update(now);
  follow_warm_up(running);
  follow_phase(now);
}

/// One status that says on is too little to publish, but enough to be careful with Power On.
Phase Observer::phase_heard_in(const Reply& reply) const {
  if (reply.request.is_read() && reply.request.code == status_.read && !is_lit(state_.phase()) &&
      state_.phase_of(reply.value()) == Phase::on) {
    return Phase::on;
  }
  return state_.phase() == Phase::unknown ? presence_.last_phase() : state_.phase();
}

void Observer::on_reading(const Reply& reply, bool refusal_counts, Time now) {
  const Code code = reply.request.code;
  unknown_once_.erase(code);
  dialect_.missing_reads.erase(code);
  if (!reply.accepted() && !refusal_counts) {
    return;
  }
  if (state_.observe(code, reply.value(), State::Trust::normal)) {
    reread(code, now);
    // The status goes first, and tells whether the refusal came from switching off.
    if (!reply.accepted()) {
      poller_.want(*status_.read, now);
    }
  } else if (reply.accepted() && state_.has_reading(code)) {
    const Setting& setting = code == status_.read ? status_ : *model_.read_by(code);
    if (!setting.decode(reply.value()) && !is_known(state_.value(setting))) {
      dialect_.unlisted_readings[code].assign(reply.value().begin(), reply.value().end());
      if (setting.may_have_more_options()) {
        dialect_.unlisted_options.emplace(code, reply.value()[0]);
      }
    }
  }
}

/// Only a few times a second: a value that jitters must not keep the line busy.
void Observer::reread(Code code, Time now) {
  constexpr int most_rereads = 3;
  Rereads& rereads = rereads_[code];
  if (rereads.since < now - std::chrono::milliseconds(900)) {
    rereads = {now};
  }
  if (++rereads.count <= most_rereads) {
    poller_.want(code, now);
  }
}

void Observer::on_unknown_read(Code code, Time now) {
  if (state_.phase() != Phase::on) {
    return;
  }
  if (unknown_once_.insert(code).second) {
    poller_.want(code, now);
    poller_.want(*status_.read, now);
    return;
  }
  dialect_.missing_reads.insert(code);
  poller_.suspend(code);
}

/// Each such read costs a time-out, during which commands wait.
void Observer::on_ignored_read(Code code, Time now) {
  constexpr int by_chance = 2;
  constexpr int until_missing = 5;
  constexpr int most_counted = 9;
  constexpr Duration longest_rest = std::chrono::minutes(5);
  Ignored& ignored = ignored_[code];
  if (presence_.last_heard() > std::exchange(ignored.last, now)) {
    ignored.count = std::min(ignored.count + 1, most_counted);
  }
  if (ignored.count > by_chance) {
    const Duration rest = std::chrono::seconds(1 << ignored.count);
    poller_.put_off(code, now + std::min(rest, longest_rest));
  }
  if (ignored.count >= until_missing && !state_.has_reading(code)) {
    dialect_.missing_reads.insert(code);
  }
}

void Observer::on_miss(const Reply& reply, bool busy, Time now) {
  // A projector that is off may ignore everything but the status.
  if (state_.phase() != Phase::on) {
    poller_.want_nothing();
  }
  const bool was_silent = presence_.silent();
  presence_.missed(reply, busy, now);
  if (!presence_.silent() || was_silent) {
    return;
  }
  state_.lose_contact();
  poller_.want_nothing();
}

/// A projector cannot be switched off while it warms up, so only a fault ends that early.
void Observer::follow_warm_up(const Command* running) {
  // A power command that is under way has a result of its own to say so.
  const bool is_commanded = running != nullptr && running->is_power();
  const bool went_out =
      is_off(state_.phase()) || (presence_.silent() && lamp_.is_silent_in_standby());
  if (has_read_warm_up_ && went_out && !is_commanded) {
    ++failed_warm_ups_;
  }
  // After a status that said on, even once, someone may have used the remote control.
  has_read_warm_up_ = state_.phase() == Phase::warming_up && state_.has_reading(*status_.read) &&
                      !state_.awaits_confirmation_of(Phase::on);
}

void Observer::follow_phase(Time now) {
  const Phase phase = state_.phase();
  if (phase == followed_phase_) {
    return;
  }
  poller_.want_nothing();
  if (phase == Phase::on) {
    unknown_once_.clear();
    poller_.want_all(true, now);
  } else if (followed_phase_ == Phase::unknown && is_off(phase)) {
    poller_.want_all(false, now);
  }
  followed_phase_ = phase;
}

void Observer::on_finished(const Command& command, Status status, Time now) {
  const Setting& commanded = *command.setting;
  if (state_.phase() != Phase::on || !may_have_been_executed(status)) {
    return;
  }
  if (commanded.guard == Guard::factory_reset) {
    for (const Setting& setting : model_.settings) {
      if (setting.read ? dialect_.missing_reads.contains(*setting.read) : !setting.is_own()) {
        state_.assume(setting, {});
      }
    }
  }
  const bool changes_others =
      commanded.guard == Guard::factory_reset || commanded.type == Type::raw ||
      (commanded.type == Type::choice && (commanded.live || commanded.stepped()));
  const Option* key =
      commanded.type == Type::key ? commanded.find_option(to_text(command.value)) : nullptr;
  for (const Setting& setting : model_.settings) {
    if (!setting.read || dialect_.missing_reads.contains(*setting.read)) {
      continue;
    }
    const bool stepped =
        key != nullptr && (setting.step_up == key->command || setting.step_down == key->command);
    if (changes_others || stepped) {
      poller_.want(*setting.read, now);
    }
  }
}

void Observer::want(const Setting* setting, Time now) {
  const bool on = state_.phase() == Phase::on;
  if (presence_.silent()) {
    return;
  }
  if (setting == nullptr) {
    poller_.want_all(on, now);
  } else if (setting->read && (on || !setting->live)) {
    poller_.want(*setting->read, now);
  }
}

Poller::Poll Observer::next_poll(bool busy, Time now) const {
  // Time-outs would use up the time in which the command must be confirmed.
  return busy && !ignored_.empty() ? poller_.next_status()
                                   : poller_.next(state_.phase() == Phase::on, now);
}

const Setting* Observer::fence(const OwedReplies& owed, Time now) const {
  if (presence_.silent()) {
    return nullptr;
  }
  if (owed.can_be_fence(*status_.read, now)) {
    return &status_;
  }
  if (state_.phase() != Phase::on) {
    return nullptr;
  }
  for (const Setting& setting : model_.settings) {
    if (setting.read && state_.has_reading(*setting.read) &&
        owed.can_be_fence(*setting.read, now)) {
      return &setting;
    }
  }
  return nullptr;
}

}  // namespace protocol
