#pragma once

#include "bridge/mqtt/client.hpp"
#include "bridge/topics.hpp"
#include "bridge/unit.hpp"

namespace bridge {

/// Keeps one projector's retained topics true: all of them once, and from then on what changes.
class Publisher {
 public:
  Publisher(Client& client, const Topics& topics, Unit& unit, bool with_discovery);

  /// Publishes everything. Until then nothing is published, so that retained state can be read
  /// first.
  void announce();
  void announce_discovery();
  bool announced() const { return announced_; }
  void hold() { announced_ = false; }

  /// Publishes what has changed. Returns whether `health` has something new to say.
  bool update();
  void publish_result(const protocol::Result& result);
  /// Reads one setting, or all, and then publishes it even if it has not changed.
  void refresh(const protocol::Setting* setting);

  discovery::Device device() const;
  /// Empty without Home Assistant.
  std::string discovery_topic() const;

 private:
  void retain(std::string_view suffix, std::string payload);
  void publish_value(const protocol::Setting& setting);
  void publish_state(bool all);
  void publish_description();
  protocol::Value firmware() const;

  Client& client_;
  const Topics& topics_;
  Unit& unit_;
  bool with_discovery_;
  bool announced_ = false;
  std::vector<protocol::Value> values_;
  unsigned revision_ = 0;
  bool online_ = false;
  protocol::Value firmware_;
  std::set<protocol::Code> missing_reads_;
  std::set<const protocol::Setting*> refreshing_;
  std::tuple<bool, bool, bool, std::size_t, std::string> health_;
};

}  // namespace bridge
