#pragma once

#include "mqtt/transport.hpp"

namespace mqtt {

/// Paho gives one vague error for nearly every failure to connect. Unless the broker answered
/// with a code, this connects once more by itself to learn why, so it blocks.
BrokerFault diagnose(const config::Mqtt& config, MqttVersion version, int connack_code);

}  // namespace mqtt
