#pragma once

#include "bridge/topics/topics.hpp"
#include "mqtt/client.hpp"

namespace bridge {

/// Finds out whether the broker's access rules cover the groups, and logs the lines to add if not.
/// Mosquitto accepts a forbidden subscription and then delivers nothing, so only a message of our
/// own that fails to come back can tell.
class GroupProbe {
 public:
  /// Both must outlive it.
  GroupProbe(base::Scheduler& scheduler, const Topics& topics, mqtt::Client& client);

  std::string topic() const { return topics_.of_group(config::everyone, "result/probe"); }
  /// Call once `topic` is subscribed to. It asks only once, as some brokers hang up on that.
  void start();
  void stop() { patience_.at(base::never); }
  void on_message(const mqtt::Message& message);
  /// Makes the next `start` ask again, unless the message has come back.
  void forget_refusal() { has_asked_ = has_come_back_; }

 private:
  void name_the_lines() const;

  const Topics& topics_;
  mqtt::Client& client_;
  base::Timer patience_;
  bool has_asked_ = false;
  bool has_come_back_ = false;
};

}  // namespace bridge
