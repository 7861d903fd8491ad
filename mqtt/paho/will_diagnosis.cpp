#include "mqtt/paho/will_diagnosis.hpp"

#include <thread>
#include <utility>

#include "mqtt/diagnosis.hpp"
#include "mqtt/paho/clients.hpp"
#include "mqtt/paho/options.hpp"
#include "mqtt/reason_codes.hpp"

namespace mqtt::paho {
namespace {

using namespace std::chrono_literals;

/// Whether the broker accepts a connection of MQTT 3.1.1. It blocks. One hang-up proves nothing, as
/// it may be Paho's or the network's doing.
bool accepts_3_1_1(const config::Mqtt& config, const Identity& identity,
                   const std::stop_token& stop) {
  const base::Time give_up_at = base::Clock::now() + 3s;
  bool accepts = false;
  for (int tries = 0; tries < 3 && !accepts && base::Clock::now() < give_up_at; ++tries) {
    std::this_thread::sleep_for(pause_between_attempts);
    // A trial has our client id, so a late one would throw our successor off the broker.
    if (stop.stop_requested()) {
      return false;
    }
    Closing::clients().add(1);
    accepts = attempt([&] {
      mqtt::async_client client(server_uri(config.url), identity.client_id);
      client.connect(connect_options(config, identity.will_topic, MqttVersion::v3_1_1))->wait();
      disconnect(client);
    });
    Closing::clients().add(-1);
  }
  return accepts;
}

}  // namespace

std::optional<BrokerFault> diagnose_with_will(config::Mqtt config, const Identity& identity,
                                              MqttVersion version, int connack_code,
                                              const std::stop_token& stop) {
  const BrokerFault fault = diagnose(config, version, connack_code);
  const Identity without_will{identity.client_id};
  if (version == MqttVersion::v5 || fault.kind != BrokerFault::Kind::no_answer ||
      !accepts_3_1_1(config, without_will, stop)) {
    return fault;
  }
  if (accepts_3_1_1(config, identity, stop)) {
    return std::nullopt;
  }
  if (std::exchange(config.qos, 0) > 0 && accepts_3_1_1(config, identity, stop)) {
    return diagnose(config, version, reason::qos_not_supported);
  }
  // The broker may have stopped altogether since the first trial.
  return accepts_3_1_1(config, without_will, stop)
             ? diagnose(config, version, reason::retain_not_supported)
             : fault;
}

}  // namespace mqtt::paho
