#pragma once

#include "config/config.hpp"

namespace bridge {

struct BrokerFault {
  std::string cause;  ///< the same for faults that need only one log line between them
  std::string message;
};

inline constexpr const char* broker_unreachable = "unreachable";

/// Paho gives one vague error for nearly every failure to connect. Unless the broker answered
/// with a code, this connects once more by itself to learn why, so it blocks.
BrokerFault diagnose(const config::Mqtt& config, int connack_code);

}  // namespace bridge
