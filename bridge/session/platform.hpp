#pragma once

#include "bridge/fleet/store/store.hpp"
#include "mqtt/transport.hpp"
#include "protocol/io/runtime.hpp"

namespace bridge {

/// All that the bridge's logic needs of the world outside.
struct Platform {
  protocol::Runtime& runtime;
  mqtt::TransportFactory make_transport;
  std::string host_name;
  Store& store;
};

}  // namespace bridge
