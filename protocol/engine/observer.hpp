#pragma once

#include "protocol/engine/command.hpp"
#include "protocol/engine/line.hpp"
#include "protocol/engine/poller.hpp"
#include "protocol/engine/power/lamp.hpp"
#include "protocol/engine/state.hpp"

namespace protocol {

/// Knows the projector: turns replies into state, and decides what is worth reading next.
class Observer {
 public:
  Observer(const Model& model, const Timings& timings, Dialect& dialect);

  void set_timings(const Timings& timings, Time now) { poller_.set_timings(timings, now); }
  void link_opened(bool was_only_reopened, Time now);
  void link_lost();
  /// `polled` is false for a command's own requests. `running` is null unless one is under way.
  void on_reply(const Reply& reply, bool polled, const Command* running, Time now);
  /// Reads again what a finished command may have changed besides its own setting.
  void on_finished(const Command& command, Status status, Time now);
  /// Reads one setting now, or all if it is null.
  void want(const Setting* setting, Time now);

  /// `busy`: a command is under way.
  Poller::Poll next_poll(bool busy, Time now) const;
  bool wants_any() const { return poller_.wants_any(); }
  /// A read that is likely to be answered and can serve as the line's fence; null if none.
  const Setting* fence(const OwedReplies& owed, Time now) const;
  /// How often the lamp has begun to warm up, and has then gone out by itself.
  unsigned failed_warm_ups() const { return failed_warm_ups_; }

  State& state() { return state_; }
  const State& state() const { return state_; }
  Presence& presence() { return presence_; }
  const Presence& presence() const { return presence_; }
  power::Lamp& lamp() { return lamp_; }
  const power::Lamp& lamp() const { return lamp_; }

 private:
  void on_reading(const Reply& reply, bool refusal_counts, Time now);
  void reread(Code code, Time now);
  void on_unknown_read(Code code, Time now);
  void on_ignored_read(Code code, Time now);
  void on_miss(const Reply& reply, bool busy, Time now);
  Phase phase_heard_in(const Reply& reply) const;
  void follow_phase(Time now);
  void follow_warm_up(const Command* running);

  const Model& model_;
  const Setting& status_;
  Dialect& dialect_;
  State state_;
  Presence presence_;
  power::Lamp lamp_;
  Poller poller_;
  Phase followed_phase_ = Phase::unknown;
  bool has_read_warm_up_ = false;
  unsigned failed_warm_ups_ = 0;
  std::set<Code> unknown_once_;
  struct Rereads {
    Time since = long_ago;
    int count = 0;
  };
  std::map<Code, Rereads> rereads_;
  /// How often in a row a read went unanswered although others were answered in between.
  struct Ignored {
    Time last;
    int count = 0;
  };
  std::map<Code, Ignored> ignored_;
};

}  // namespace protocol
