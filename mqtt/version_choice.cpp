#include "mqtt/version_choice.hpp"

#include <utility>

#include "mqtt/reason_codes.hpp"

namespace mqtt {

bool VersionChoice::on_connected() {
  // The broker may have come back between our two attempts. MQTT 3.1.1 would then hide the retain
  // flag of an old command for as long as the connection lasts.
  if (std::exchange(has_spoken_5_, current_ == MqttVersion::v5) && current_ != MqttVersion::v5) {
    start_round();
    return false;
  }
  // Some old brokers just hang up on MQTT 5. One that has spoken it is more likely frozen.
  silences_to_excuse_ = current_ == MqttVersion::v5 ? 3 : 0;
  return true;
}

void VersionChoice::start_round() {
  current_ = configured_.value_or(MqttVersion::v5);
  refusal_under_5_.reset();
  asked_twice_ = false;
}

std::optional<BrokerFault> VersionChoice::on_failed(const BrokerFault& fault) {
  using Kind = BrokerFault::Kind;
  if (!configured_ && current_ == MqttVersion::v5) {
    if (fault.kind == Kind::no_answer && silences_to_excuse_ > 0) {
      --silences_to_excuse_;
    } else if (fault.kind == Kind::no_answer && !std::exchange(asked_twice_, true)) {
      // The port may have opened between the attempt and our look at it.
      return std::nullopt;
    } else if (fault.kind == Kind::no_answer || fault.kind == Kind::refused) {
      if (fault.code > reason::unsupported_version) {
        refusal_under_5_ = fault;
      }
      current_ = MqttVersion::v3_1_1;
      return std::nullopt;
    }
  }
  // MQTT 5 says better what is wrong.
  BrokerFault reported = refusal_under_5_.value_or(fault);
  start_round();
  return reported;
}

}  // namespace mqtt
