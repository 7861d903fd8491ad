#pragma once

#include "bridge/mqtt/client.hpp"
#include "bridge/payloads.hpp"
#include "bridge/topics.hpp"
#include "bridge/unit.hpp"

namespace bridge {

/// Keeps one projector's retained topics true: all of them once, and from then on what changes.
class Publisher {
 public:
  /// What else an update has changed.
  struct News {
    bool link = false;  ///< its state, what its silence means, or the last error
    bool dialect = false;
  };

  Publisher(Client& client, const Topics& topics, Unit& unit);

  /// Publishes only `info`, `target`, `state` and `availability`, as they are now.
  void introduce();
  /// Publishes everything. Until then no change is published, so that retained state can be read
  /// first.
  void announce();
  void announce_discovery();
  bool held() const { return stage_ == Stage::held; }
  bool announced() const { return stage_ == Stage::announced; }
  void hold() { stage_ = Stage::held; }

  /// Publishes what has changed.
  News update();
  void publish_result(const protocol::Result& result);
  /// Reads one setting, or all, and then publishes it even if it has not changed.
  void refresh(const protocol::Setting* setting);

  Unit& unit() const { return unit_; }
  /// What its `info` says.
  Claim claim() const;
  /// Whether this is the `info` that it published last, which saves parsing the broker's echo.
  bool is_own_info(std::string_view payload) const;
  protocol::Value firmware() const;
  discovery::Device device() const;
  /// Empty without Home Assistant.
  std::string discovery_topic() const;

 private:
  enum class Stage { held, introduced, announced };

  void retain(std::string_view suffix, std::string payload);
  void publish_value(const protocol::Setting& setting);
  void publish_state(bool all);
  void publish_target(bool even_if_unchanged);
  void publish_info();
  void publish_description();
  void publish_availability();
  void finish_refresh();
  News take_news();

  Client& client_;
  const Topics& topics_;
  Unit& unit_;
  Stage stage_ = Stage::held;
  std::vector<protocol::Value> values_;
  unsigned revision_ = 0;
  unsigned target_revision_ = 0;
  std::size_t target_hash_ = 0;
  bool online_ = false;
  protocol::Value firmware_;
  std::set<protocol::Code> missing_reads_;
  std::set<const protocol::Setting*> refreshing_;
  std::size_t info_hash_ = 0;
  std::tuple<bool, bool, bool, protocol::power::SilentStandby::Knowledge, std::string> link_;
  std::size_t lessons_ = 0;
};

}  // namespace bridge
