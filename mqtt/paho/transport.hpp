#pragma once

#include "base/event_loop.hpp"
#include "mqtt/transport.hpp"

namespace mqtt {

/// Real connections. Paho holds one lock for all its clients, even during a name lookup, so
/// whatever could wait for that lock happens off the loop.
TransportFactory paho_transport(base::EventLoop& loop);

/// Waits a second at most for destroyed transports to close. If they do not, they are
/// still at work, and the process must exit without unwinding.
bool paho_has_finished();

}  // namespace mqtt
