#pragma once

#include "base/event_loop.hpp"
#include "mqtt/transport.hpp"

namespace mqtt {

enum class PahoUser {
  service,
  /// Paho sleeps for 100 ms when a client is freed, and often when it connects. That would be most
  /// of a command's time. So a command's client is freed only if the process connects again.
  command,
};

/// Real connections. Paho holds one lock for all its clients, even during a name lookup, so
/// whatever could wait for that lock happens off the loop.
TransportFactory paho_transport(base::EventLoop& loop, PahoUser user = PahoUser::service);

/// Waits a second at most for destroyed transports to close. If they do not, Paho's threads are
/// still running, and the process must exit without unwinding.
bool paho_has_finished();

}  // namespace mqtt
