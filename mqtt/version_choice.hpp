#pragma once

#include "mqtt/transport.hpp"

namespace mqtt {

/// Which version of MQTT the next attempt speaks. Each round starts with 5, as the broker may have
/// been upgraded.
class VersionChoice {
 public:
  /// Nothing leaves the choice to this class.
  explicit VersionChoice(std::optional<MqttVersion> configured)
      : configured_(configured), current_(configured.value_or(MqttVersion::v5)) {}

  MqttVersion current() const { return current_; }
  /// Returns false if the connection should make way for another attempt at MQTT 5.
  bool on_connected();
  void on_lost() { start_round(); }
  /// The fault to report, or nothing if the next attempt is to follow at once.
  std::optional<BrokerFault> on_failed(const BrokerFault& fault);

 private:
  void start_round();

  std::optional<MqttVersion> configured_;
  MqttVersion current_;
  std::optional<BrokerFault> refusal_under_5_;
  int silences_to_excuse_ = 0;
  bool has_spoken_5_ = false;  ///< on the last connection
  bool asked_twice_ = false;
};

}  // namespace mqtt
