#pragma once

#include <future>

#include "base/net/web_stream.hpp"
#include "protocol/io/port.hpp"

namespace mqtt::paho {

/// Carries one connection of Paho through a WebSocket of our own. Paho's own WebSocket code keeps
/// half a message across connections, and fails on a long or divided answer to the upgrade.
///
/// Paho dials a port on loopback. That port takes only a socket of this process, as the WebSocket
/// may bear our client certificate, and it closes once Paho is in.
class Tunnel {
 public:
  /// Throws std::system_error.
  explicit Tunnel(std::unique_ptr<base::WebStream> websocket);
  Tunnel(const Tunnel&) = delete;
  Tunnel& operator=(const Tunnel&) = delete;
  /// Destroy Paho's client first. This blocks for a moment, so that its goodbye gets out.
  ~Tunnel();

  const protocol::Endpoint& entrance() const { return entrance_; }

 private:
  void serve();

  std::unique_ptr<base::WebStream> websocket_;
  int listener_;
  protocol::Endpoint entrance_;
  std::future<void> served_;
};

}  // namespace mqtt::paho
