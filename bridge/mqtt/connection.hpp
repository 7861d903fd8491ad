#pragma once

#include "bridge/mqtt/version_choice.hpp"
#include "protocol/io/back_off.hpp"
#include "protocol/io/runtime.hpp"

namespace bridge {

/// Keeps a transport connected for ever, in the newest version of MQTT that the broker speaks.
class Connection {
 public:
  struct Events {
    std::function<void(const BrokerLimits&)> connected;
    std::function<void()> lost;
    std::function<void(const BrokerFault&)> fault;  ///< after `lost`, and for each failed attempt
    std::function<void(const Message&)> message;
    std::function<void(Transport::Tag, int reason_code)> completed;
  };

  Connection(protocol::Runtime& runtime, const TransportFactory& make_transport,
             const config::Mqtt& config, const Identity& identity, Events events);

  bool is_up() const { return is_up_; }
  unsigned count() const { return count_; }
  MqttVersion version() const { return version_.current(); }
  Transport& transport() { return *transport_; }

 private:
  void on_connected(const BrokerLimits& limits);
  void on_connect_failed(const BrokerFault& fault);
  void on_lost(int reason_code);

  protocol::Runtime& runtime_;
  std::string url_;
  Events events_;
  VersionChoice version_;
  protocol::BackOff back_off_;
  protocol::Timer retry_;
  unsigned count_ = 0;
  bool is_up_ = false;
  std::unique_ptr<Transport> transport_;
};

}  // namespace bridge
