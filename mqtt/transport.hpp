#pragma once

#include <functional>
#include <limits>

#include "config/config.hpp"
#include "mqtt/outbox.hpp"

namespace mqtt {

using config::MqttVersion;

struct BrokerFault {
  enum class Kind { other, no_answer, refused, login };

  std::string cause;  ///< the same for faults that need only one log line between them
  std::string message;
  Kind kind = Kind::other;
  int code = 0;  ///< the broker's, if it gave one
};

inline constexpr const char* broker_unreachable = "unreachable";

struct Subscription {
  std::string filter;
  int qos = 0;
  /// MQTT 5's Retain As Published: a live message keeps the retain flag that its sender set.
  bool keeps_retain_flag = false;
  /// MQTT 5's No Local: our own messages do not come back.
  bool no_local = false;
  /// MQTT 5's Retain Handling: the broker does not replay what it retains.
  bool skips_replay = false;
  bool operator==(const Subscription&) const = default;
};

/// What an MQTT 5 broker tells of itself on connecting.
struct BrokerLimits {
  std::size_t packet_size = std::numeric_limits<std::size_t>::max();
  std::size_t in_flight = 65535;
  int qos = 2;
  base::Duration keep_alive{};  ///< zero if it takes the client's
};

struct Identity {
  std::string client_id;
  std::string will_topic;  ///< gets a retained "offline", unless it is empty
};

/// Packets to and from a broker, in order, with no logic. Paho is the real one, and the simulation
/// has its own. No call blocks. It calls back only later, and never after its destruction, which
/// disconnects without the last will.
class Transport {
 public:
  using Tag = std::uint32_t;

  /// Requests that may be under way at once.
  static constexpr std::size_t max_unfinished = 1024;

  struct Events {
    std::function<void(const BrokerLimits&)> connected;
    std::function<void(const BrokerFault&)> connect_failed;
    std::function<void(int reason_code)> lost;  ///< 0 unless the broker gave one
    std::function<void(const Message&)> message;
    /// The broker has taken the request, or refused it with a code of 0x80 or more.
    std::function<void(Tag, int reason_code)> completed;
  };

  virtual ~Transport() = default;

  virtual void connect(MqttVersion version) = 0;
  /// These three are for the time between `connected` and `lost`.
  virtual void publish(const Message& message, int qos, Tag tag) = 0;
  virtual void subscribe(const Subscription& subscription, Tag tag) = 0;
  virtual void unsubscribe(const std::string& filter, Tag tag) = 0;
  /// Nothing is under way, so this is a good moment for chores.
  virtual void on_idle() {}
};

using TransportFactory = std::function<std::unique_ptr<Transport>(
    const config::Mqtt&, const Identity&, Transport::Events)>;

}  // namespace mqtt
