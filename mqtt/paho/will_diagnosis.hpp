#pragma once

#include <stop_token>

#include "mqtt/transport.hpp"

namespace mqtt::paho {

/// MQTT 3.1.1 has no code for a last will that asks for too much, so the broker only hangs up.
/// Trying simpler wills finds the code that MQTT 5 would have given. It blocks, and returns nothing
/// if the broker now accepts the very connection that has just failed.
std::optional<BrokerFault> diagnose_with_will(config::Mqtt config, const Identity& identity,
                                              MqttVersion version, int connack_code,
                                              const std::stop_token& stop);

}  // namespace mqtt::paho
