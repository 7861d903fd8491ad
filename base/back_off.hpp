#pragma once

#include <algorithm>

#include "base/time.hpp"

namespace base {

/// Waits between attempts to connect: short at first, and never so long that a user who has
/// just repaired the fault wonders.
class BackOff {
 public:
  Duration next() {
    delay_ =
        std::clamp<Duration>(2 * delay_, std::chrono::milliseconds(250), std::chrono::seconds(4));
    return delay_;
  }

  void connected(Time now) { connected_at_ = now; }

  /// A connection that is accepted and dropped at once does not count as a success.
  void disconnected(Time now) {
    if (now - connected_at_ > std::chrono::seconds(5)) {
      delay_ = {};
    }
  }

 private:
  Duration delay_{};
  Time connected_at_;
};

}  // namespace base
