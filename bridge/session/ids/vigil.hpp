#pragma once

#include "bridge/session/platform.hpp"
#include "bridge/topics/topics.hpp"
#include "mqtt/client.hpp"

namespace bridge {

/// Waits until another bridge has let go of our bridge id. Its connection has no last will, and it
/// retains nothing, so it cannot disturb that bridge.
class Vigil {
 public:
  /// `on_free` may destroy it.
  Vigil(const Platform& platform, const config::Config& config, std::function<void()> on_free);

 private:
  void on_connected();
  void on_message(const mqtt::Message& message);
  void say_hello();

  Topics topics_;
  std::string host_;
  mqtt::Client client_;
  base::Timer hello_timer_;
  base::Timer free_timer_;
};

}  // namespace bridge
