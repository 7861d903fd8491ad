#pragma once

#include <string>

#include "base/event_loop.hpp"

namespace bridge {

/// Talks to systemd, if that started us. The watchdog is fed from the event loop, so a loop
/// that hangs gets the service restarted.
class Supervisor {
 public:
  explicit Supervisor(base::EventLoop& loop);

  /// Such as "READY=1".
  void notify(const std::string& state) const;

 private:
  void feed_watchdog();

  std::string socket_path_;
  base::Duration watchdog_period_{};
  base::Timer watchdog_;
};

}  // namespace bridge
