#pragma once

#include "protocol/time.hpp"

namespace protocol {

/// The timings that users can change; docs/configuration.md explains each.
struct Timings {
  Duration poll_status = std::chrono::seconds(1);
  Duration poll_fast = std::chrono::seconds(2);
  Duration poll_slow = std::chrono::seconds(30);
  Duration reply_timeout = std::chrono::seconds(1);
  Duration reply_gap = std::chrono::milliseconds(50);
  Duration confirm_timeout = std::chrono::seconds(5);
  Duration command_wait = std::chrono::minutes(3);
  Duration scene_wait = std::chrono::seconds(2);
  Duration power_wait = std::chrono::seconds(20);
  Duration outage_hold = std::chrono::seconds(60);
  Duration cooling_time = std::chrono::minutes(2);
  bool operator==(const Timings&) const = default;
};

}  // namespace protocol
