#pragma once

#include "bridge/fleet/auto_off/countdown.hpp"

namespace bridge {

/// Puts one projector's lamp out when its countdown ends. It sends nothing but power OFF.
class AutoOff {
 public:
  struct Events {
    /// Time has passed, or a command was taken. The answer is a call of `follow`.
    std::function<void()> changed;
    /// Of a command that `take` was given, or the alert that the lamp is still on.
    std::function<void(const protocol::Result&)> result;
  };

  /// Each reference must outlive it.
  AutoOff(base::Scheduler& clock, Memory& memory, const config::Projector& config,
          protocol::Projector& projector, Events events);

  /// Call after the configuration has changed.
  void configure() { countdown_.configure(); }
  /// Call after anything has happened.
  void follow(const PowerTracker::Changes& changes);
  /// Takes a checked command for one of the bridge's own settings. It leads to exactly one result.
  void take(protocol::Command command);
  /// Call with each result whose origin `is_auto_off`.
  void on_result(const protocol::Result& result);
  /// Fails what waits, and does nothing else from then on.
  void stop(const std::string& reason);

  /// Whether the alert has gone out, and the lamp is still due.
  bool is_still_on() const { return is_still_on_; }

 private:
  /// How OFF may go out at this moment.
  enum class Way { none, seen, blind };

  bool goes_by_signal() const;
  Way way() const;
  base::Time next_try() const;
  void schedule();
  void act();
  void try_to_switch_off();
  void raise_alert();
  void carry_out(protocol::Command command);
  void end_waiting_hold(protocol::Reason reason, const std::string& error);
  void answer(const protocol::Command& command, protocol::Done done);

  base::Scheduler& clock_;
  const config::Projector& config_;
  protocol::Projector& projector_;
  const Record& record_;
  Events events_;
  Countdown countdown_;
  base::Timer timer_;
  base::Time wakes_at_ = base::never;
  std::optional<std::string> stopped_because_;

  std::optional<protocol::Command> waiting_hold_;  ///< a `keep_on` that came before its ON
  base::Time hold_waits_until_;

  base::Time trusts_clock_from_;
  base::Time due_since_ = base::never;
  base::Time pause_ends_;
  bool may_send_blind_ = false;
  bool is_still_on_;
  bool has_checked_signal_ = false;
  Way sending_ = Way::none;  ///< of the OFF that has no result yet
  std::string origin_;       ///< of that OFF
  std::string last_failure_;
};

}  // namespace bridge
