#pragma once

#include "bridge/fleet/memory/memory.hpp"
#include "bridge/fleet/memory/power_tracker.hpp"
#include "protocol/io/projector.hpp"

namespace bridge {

/// Keeps one projector's record and history up to date, and shows what they say in its state.
class Logbook {
 public:
  /// Each must outlive it.
  Logbook(base::Scheduler& clock, Memory& memory, const config::Projector& config,
          protocol::Projector& projector);

  /// Call after anything has happened. Most calls find nothing new, and take little time.
  /// `lessons` changes whenever the engine has learned something of the firmware.
  void follow(std::size_t lessons);
  /// Call once the projector has what the broker had of it.
  void on_imported();
  /// These two may be called again and again.
  void on_outage(const std::string& problem);
  void on_reached();
  void on_result(const protocol::Result& result);
  PowerTracker::Changes take_changes() { return power_.take_changes(); }

 private:
  void add(Event event);
  /// These two return whether the record has changed.
  bool follow_power();
  bool follow_meters();
  void show_own_values();

  base::Scheduler& clock_;
  Memory& memory_;
  const config::Projector& config_;
  protocol::Projector& projector_;
  Record& record_;
  PowerTracker power_;
  bool had_break_ = true;  ///< since the meters were last read while it was on
  /// As long as none of these changes, nothing but the power can have.
  std::tuple<unsigned, bool, protocol::power::Lamp::Knowledge, std::size_t, std::optional<int>,
             base::TimeZone, std::chrono::sys_time<std::chrono::minutes>>
      signs_;
};

}  // namespace bridge
