#pragma once

#include "bridge/fleet/auto_off/settings.hpp"
#include "bridge/fleet/memory/memory.hpp"
#include "bridge/fleet/memory/power_tracker.hpp"
#include "protocol/io/projector.hpp"

namespace bridge {

/// Keeps one projector's rules, burn and `off_at` up to date, in the store and in its state.
class Countdown {
 public:
  /// Each must outlive it.
  Countdown(base::Scheduler& clock, Memory& memory, const config::Projector& config,
            protocol::Projector& projector);

  /// Call after the configuration has changed.
  void configure();
  /// Call after anything has happened. Most calls find nothing new, and take little time.
  void follow(const PowerTracker::Changes& changes);
  /// Takes a checked command, and returns the value for its result. `keep_on` needs a burn, and
  /// may throw BadInput. Call `follow` afterwards.
  protocol::Value take(const protocol::Command& command);

  bool is_burning() const { return record_.auto_off.burn.has_value(); }
  const std::optional<Deadline>& deadline() const { return deadline_; }

 private:
  std::optional<Burn> next_burn(const PowerTracker::Changes& changes) const;
  void follow_signal(Burn& burn) const;
  void follow_clock(Burn& burn, base::WallTime lit_since,
                    const PowerTracker::Changes& changes) const;
  void note_deadline();
  void show_values();

  base::Scheduler& clock_;
  Memory& memory_;
  const config::Projector& config_;
  protocol::Projector& projector_;
  Record& record_;
  const Burn stored_;  ///< as an earlier run has left it
  const protocol::Setting* signal_;
  config::AutoOff rules_;
  std::optional<Deadline> deadline_;
  base::Time held_at_ = base::long_ago;
  bool is_outdated_ = true;
  bool shows_hold_ = false;
};

}  // namespace bridge
