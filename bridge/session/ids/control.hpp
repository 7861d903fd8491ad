#pragma once

#include "bridge/topics/topics.hpp"
#include "mqtt/outbox.hpp"

namespace bridge {

/// One message on a bridge's control topic. What does not apply is empty.
struct Remark {
  /// "hello": is anybody using this bridge id? "here" is the answer. "ask": do you run the
  /// projector `id`? Its `info` is the answer. "forget" comes from the command line.
  std::string say;
  std::string from;  ///< the MQTT client's instance; for "ask", the bridge id
  std::string host;
  std::string installation;
  std::string to;  ///< the `from` of the "hello" that it answers
  std::string id;
  bool is_waiting = false;  ///< the question comes from a bridge that has given way already
};

Remark parse_remark(std::string_view payload);
mqtt::Message remark_to(const Topics& bridge, const Remark& remark);

}  // namespace bridge
