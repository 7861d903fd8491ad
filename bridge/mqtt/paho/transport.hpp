#pragma once

#include "bridge/mqtt/transport.hpp"
#include "protocol/io/event_loop.hpp"

namespace bridge {

/// Real connections. Paho holds one lock for all its clients, even during a name lookup, so
/// whatever could wait for that lock happens off the loop.
TransportFactory paho_transport(protocol::EventLoop& loop);

/// Waits a second at most for destroyed transports to close. If they do not, Paho's threads are
/// still running, and the process must exit without unwinding.
bool paho_has_finished();

}  // namespace bridge
