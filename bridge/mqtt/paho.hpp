#pragma once

#include "bridge/mqtt/outbox.hpp"
#include "config/config.hpp"
#include "protocol/io/event_loop.hpp"

namespace bridge {

/// Paho, with its callbacks handed over to the event loop. Nothing else is shared with its threads.
class Paho {
 public:
  /// Larger payloads are cut to this size on arrival.
  static constexpr std::size_t max_message_size = std::size_t{256} * 1024;

  /// Publications that may be under way at once.
  static constexpr std::size_t max_unfinished = 1024;

  struct Events {
    std::function<void()> connected;
    std::function<void(int connack_code)> connect_failed;  ///< negative if there was no CONNACK
    std::function<void()> lost;
    std::function<void(Message&)> message;
    /// An operation with this tag has been acknowledged, or has failed.
    std::function<void(std::uint32_t tag, bool succeeded)> completed;
  };

  /// `will_topic` gets a retained "offline", unless it is empty.
  Paho(protocol::EventLoop& loop, const config::Mqtt& config, const std::string& client_id,
       const std::string& will_topic, Events events);
  Paho(const Paho&) = delete;
  Paho& operator=(const Paho&) = delete;
  /// Waits a second at most.
  ~Paho();

  /// Make no other call until this has an outcome: Paho holds its lock during a name lookup.
  void connect();
  /// Each returns false if Paho refuses, as it does once the connection has gone.
  bool publish(const Message& message, int qos, std::uint32_t tag);
  bool subscribe(const std::vector<std::string>& filters, const std::vector<int>& qos,
                 std::uint32_t tag);
  bool unsubscribe(const std::vector<std::string>& filters, std::uint32_t tag);

  /// Whether a client's threads outlived it, so that the process must exit without unwinding.
  static bool left_threads_running();

 private:
  class Impl;
  std::shared_ptr<Impl> impl_;
};

}  // namespace bridge
