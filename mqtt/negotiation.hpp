#pragma once

#include "mqtt/transport.hpp"

namespace mqtt {

/// Which version of MQTT the next attempt speaks, and which QoS it asks for. Each round of attempts
/// starts with the best of both, as the broker may have been upgraded, and steps down from there.
class Negotiation {
 public:
  /// Without a version, the choice is left to this class.
  Negotiation(std::optional<MqttVersion> configured, int qos);

  MqttVersion version() const { return version_; }
  int qos() const { return qos_; }
  /// Returns false if the connection should make way for another round.
  bool on_connected();
  void on_lost() { start_round(); }
  /// The fault to report, or nothing if the next attempt is to follow at once.
  std::optional<BrokerFault> on_failed(const BrokerFault& fault);

 private:
  void start_round();

  std::optional<MqttVersion> configured_;
  int highest_qos_;  ///< the configured one, unless the broker has said that it offers less
  MqttVersion version_ = MqttVersion::v5;
  int qos_ = 0;
  std::optional<BrokerFault> refusal_under_5_;
  int silences_to_excuse_ = 0;
  bool asked_twice_ = false;
  // What the last connection had.
  bool has_spoken_5_ = false;
  int last_qos_;
};

}  // namespace mqtt
