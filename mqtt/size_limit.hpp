#pragma once

#include "mqtt/transport.hpp"

namespace mqtt {

/// The largest packet that the broker takes. MQTT 5 says so. Under 3.1.1 the broker only hangs
/// up, so the limit is inferred when it does that time and again on a large packet.
class SizeLimit {
 public:
  /// As a PUBLISH on the wire.
  static std::size_t packet_size(const Message& message, int qos, MqttVersion version);

  void on_connected(const BrokerLimits& limits);
  void on_accepted(std::size_t size);
  /// Takes the size of the largest packet that was still unacknowledged.
  void on_lost(std::size_t unacknowledged);
  /// Lets large packets through until the next hang-up on one.
  void forget_inferred() { inferred_ = none; }

  bool allows(std::size_t size) const { return size <= std::min(stated_, inferred_); }
  /// Whether it is large, and larger than any that this connection has seen acknowledged.
  bool is_untried(std::size_t size) const;
  /// Completes "The message has 40000 bytes, and ...".
  std::string describe() const;

 private:
  static constexpr std::size_t none = std::numeric_limits<std::size_t>::max();

  std::size_t stated_ = none;
  std::size_t inferred_ = none;
  std::size_t largest_accepted_ = 0;
  std::size_t suspect_ = 0;
  int hang_ups_ = 0;
};

}  // namespace mqtt
