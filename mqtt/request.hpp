#pragma once

#include "mqtt/transport.hpp"

namespace mqtt {

/// The size of a PUBLISH on the wire, with the packet id of QoS 1.
inline std::size_t packet_size(const Message& message, MqttVersion version) {
  const std::size_t properties = version == MqttVersion::v5 ? 1 : 0;
  const std::size_t body = 2 + message.topic.size() + 2 + properties + message.payload.size();
  std::size_t header = 2;
  for (std::size_t rest = body >> 7; rest > 0; rest >>= 7) {
    ++header;
  }
  return header + body;
}

/// One packet to the broker.
struct Request {
  enum class Kind { publish, subscribe, unsubscribe };

  Kind kind = Kind::publish;
  Message message;            ///< of a publication
  Subscription subscription;  ///< of the other two kinds
  int qos = 0;                ///< of a publication, once it is sent
  std::size_t size = 0;       ///< likewise, in bytes on the wire

  /// The topic or the filter.
  const std::string& subject() const {
    return kind == Kind::publish ? message.topic : subscription.filter;
  }
};

}  // namespace mqtt
