#include "mqtt/paho/options.hpp"

#include <span>

namespace mqtt::paho {
namespace {

int number_of(MqttVersion version) {
  return version == MqttVersion::v5 ? MQTTVERSION_5 : MQTTVERSION_3_1_1;
}

}  // namespace

std::string server_uri(const config::BrokerUrl& url) {
  return (url.tls ? "ssl://" : "tcp://") + to_string(url.endpoint);
}

mqtt::connect_options connect_options(const config::Mqtt& config, const std::string& will_topic,
                                      MqttVersion version) {
  mqtt::connect_options options;
  options.set_mqtt_version(number_of(version));
  // Without a session, the broker keeps no commands for us while we are away.
  if (version == MqttVersion::v5) {
    options.set_clean_start(true);
    // This is MQTT's default, but unless it is told, Mosquitto sends 20 messages at a time, queues
    // 1,000 more and drops the rest. The last of a flood may be a Power Off.
    options.set_properties({{mqtt::property::RECEIVE_MAXIMUM, 65535}});
  } else {
    options.set_clean_session(true);
  }
  options.set_keep_alive_interval(config.keep_alive);
  options.set_connect_timeout(std::chrono::seconds(5));
  if (!config.username.empty()) {
    options.set_user_name(config.username);
  }
  if (!config.password.empty()) {
    options.set_password(config.password);
  }
  if (!will_topic.empty()) {
    options.set_will({will_topic, std::string("offline"), config.qos, true});
  }
  if (config.url.tls) {
    mqtt::ssl_options tls;
    tls.set_enable_server_cert_auth(!config.tls.insecure);
    // Paho does not check the host name unless it is told to.
    tls.set_verify(!config.tls.insecure);
    if (!config.tls.ca_file.empty()) {
      tls.set_trust_store(config.tls.ca_file);
    }
    if (!config.tls.cert_file.empty()) {
      tls.set_key_store(config.tls.cert_file);
    }
    if (!config.tls.key_file.empty()) {
      tls.set_private_key(config.tls.key_file);
    }
    options.set_ssl(tls);
  }
  return options;
}

mqtt::create_options create_options(MqttVersion version) {
  mqtt::create_options options(number_of(version));
  options.set_max_buffered_messages(2 * Transport::max_unfinished);
  return options;
}

BrokerLimits limits_in(const mqtt::properties& connack) {
  BrokerLimits limits;
  for (const MQTTProperty& property : std::span(connack.c_struct().array, connack.size())) {
    if (property.identifier == MQTTPROPERTY_CODE_MAXIMUM_PACKET_SIZE) {
      limits.packet_size = property.value.integer4;
    } else if (property.identifier == MQTTPROPERTY_CODE_RECEIVE_MAXIMUM) {
      limits.in_flight = std::max<std::size_t>(property.value.integer2, 1);
    } else if (property.identifier == MQTTPROPERTY_CODE_MAXIMUM_QOS) {
      limits.qos = property.value.byte;
    } else if (property.identifier == MQTTPROPERTY_CODE_SERVER_KEEP_ALIVE) {
      limits.keep_alive = std::chrono::seconds(property.value.integer2);
    }
  }
  return limits;
}

}  // namespace mqtt::paho
