#include "mqtt/negotiation.hpp"

#include <utility>

#include "mqtt/reason_codes.hpp"

namespace mqtt {

Negotiation::Negotiation(std::optional<MqttVersion> configured, int qos)
    : configured_(configured), highest_qos_(qos), last_qos_(qos) {
  start_round();
}

bool Negotiation::on_connected() {
  // The broker may have come back between two attempts, so a step down has to happen twice. MQTT
  // 3.1.1 would hide the retain flag of an old command for as long as the connection lasts.
  const bool has_lost_5 =
      std::exchange(has_spoken_5_, version_ == MqttVersion::v5) && !has_spoken_5_;
  const bool has_lost_qos = qos_ < std::min(std::exchange(last_qos_, qos_), highest_qos_);
  if (has_lost_5 || has_lost_qos) {
    start_round();
    return false;
  }
  // Some old brokers just hang up on MQTT 5. One that has spoken it is more likely frozen.
  silences_to_excuse_ = version_ == MqttVersion::v5 ? 3 : 0;
  return true;
}

void Negotiation::start_round() {
  version_ = configured_.value_or(MqttVersion::v5);
  qos_ = highest_qos_;
  refusal_under_5_.reset();
  asked_twice_ = false;
}

std::optional<BrokerFault> Negotiation::on_failed(const BrokerFault& fault) {
  using Kind = BrokerFault::Kind;
  // A broker refuses a last will whose QoS is above its limit. Under 3.1.1, it only hangs up.
  if (qos_ > 0 && fault.code == reason::qos_not_supported) {
    highest_qos_ = --qos_;
    return std::nullopt;
  }
  if (qos_ > 0 && fault.kind == Kind::no_answer && version_ != MqttVersion::v5) {
    --qos_;
    return std::nullopt;
  }
  if (!configured_ && version_ == MqttVersion::v5) {
    if (fault.kind == Kind::no_answer && silences_to_excuse_ > 0) {
      --silences_to_excuse_;
    } else if (fault.kind == Kind::no_answer && !std::exchange(asked_twice_, true)) {
      // The port may have opened between the attempt and our look at it.
      return std::nullopt;
    } else if (fault.kind == Kind::no_answer || fault.kind == Kind::refused) {
      if (fault.code > reason::unsupported_version) {
        refusal_under_5_ = fault;
      }
      version_ = MqttVersion::v3_1_1;
      return std::nullopt;
    }
  }
  // A broker that is down may come back at any attempt, so only rounds in a row show its limit.
  last_qos_ = highest_qos_;
  // MQTT 5 says better what is wrong.
  BrokerFault reported = refusal_under_5_.value_or(fault);
  start_round();
  return reported;
}

}  // namespace mqtt
