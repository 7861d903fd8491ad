#pragma once

#include <mqtt/async_client.h>

#include "mqtt/transport.hpp"

/// Our settings in Paho's terms, and back.
namespace mqtt::paho {

/// For a URL without a WebSocket, which is not left to Paho.
std::string server_uri(const config::BrokerUrl& url);
mqtt::create_options create_options(MqttVersion version);
mqtt::connect_options connect_options(const config::Mqtt& config, const std::string& will_topic,
                                      MqttVersion version);
BrokerLimits limits_in(const mqtt::properties& connack);

}  // namespace mqtt::paho
