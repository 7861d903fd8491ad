#pragma once

#include <utility>

#include "base/scheduler.hpp"
#include "bridge/fleet/memory/record.hpp"
#include "protocol/engine/engine.hpp"

namespace bridge {

/// After this long out of sight, nothing says that a lamp has burned all the while.
inline constexpr std::chrono::hours longest_unseen_burn{1};
/// A Raspberry Pi has no clock of its own. It starts with the time at which it stopped, and has
/// usually learned the right one after this long.
inline constexpr std::chrono::minutes time_to_set_clock{2};

/// How the origin of a rule's OFF starts. The rule's key follows.
inline constexpr std::string_view auto_off_origin = "auto_off.";
/// Any other origin is a topic.
inline bool is_auto_off(std::string_view origin) {
  return origin.starts_with(auto_off_origin) && origin.find('/') == std::string::npos;
}

/// Notices each change of one projector's power, and works out its cause.
class PowerTracker {
 public:
  struct Changes {
    std::chrono::seconds clock_step{};
    bool step_follows_boot = false;  ///< so the times that were stored before it were right
    bool is_newly_lit = false;
  };

  PowerTracker(PowerRecord& record, const base::Scheduler& clock);

  /// Call after anything has happened. It brings the record up to date, and returns a change of
  /// power without its time and projector.
  std::optional<Event> follow(const protocol::Engine& engine, base::Time now,
                              base::WallTime wall_time);
  /// Since the last call.
  Changes take_changes() { return std::exchange(changes_, {}); }

 private:
  void follow_clock(base::Time now, base::WallTime wall_time);
  void follow_frames(const protocol::Engine& engine, base::WallTime now);
  Event describe_change(PowerRecord::Stage stage) const;

  PowerRecord& record_;
  base::Time first_step_by_;
  std::optional<base::WallTime> boot_time_;  ///< it moves when the wall clock is set
  /// Set while the record's burn is one from before the machine's start, whose clock is not set
  /// yet.
  std::optional<base::WallTime> last_seen_before_boot_;
  base::Time first_sight_ = base::never;
  Changes changes_;
  unsigned frames_seen_ = 0;
  bool was_in_sight_ = false;
};

}  // namespace bridge
