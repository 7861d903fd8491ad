#pragma once

#include "mqtt/transport.hpp"

namespace mqtt {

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
