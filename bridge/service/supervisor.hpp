#pragma once

#include <string>

#include "protocol/io/event_loop.hpp"

namespace bridge {

/// Talks to systemd, if that started us. The watchdog is fed from the event loop, so a loop
/// that hangs gets the service restarted.
class Supervisor {
 public:
  explicit Supervisor(protocol::EventLoop& loop);

  /// Such as "READY=1".
  void notify(const std::string& state) const;

 private:
  void feed_watchdog();

  std::string socket_path_;
  protocol::Duration watchdog_period_{};
  protocol::Timer watchdog_;
};

}  // namespace bridge
