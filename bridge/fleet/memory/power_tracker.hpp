#pragma once

#include "bridge/fleet/memory/record.hpp"
#include "protocol/engine/engine.hpp"

namespace bridge {

/// Notices each change of one projector's power, and works out its cause.
class PowerTracker {
 public:
  explicit PowerTracker(PowerRecord& record) : record_(record) {}

  /// Call after anything has happened. It brings the record up to date, and returns a change of
  /// power without its time and projector.
  std::optional<Event> follow(const protocol::Engine& engine, base::Time now,
                              base::WallTime wall_time);

 private:
  void follow_clock(base::Time now, base::WallTime wall_time);
  void follow_frames(const protocol::Engine& engine, base::WallTime now);
  Event describe_change(PowerRecord::Stage stage) const;

  PowerRecord& record_;
  std::optional<base::WallTime> boot_time_;  ///< it moves when the wall clock is set
  unsigned frames_seen_ = 0;
  bool was_in_sight_ = false;
};

}  // namespace bridge
