#pragma once

#include "base/json.hpp"
#include "bridge/topics/topics.hpp"
#include "cli/access/broker_visit.hpp"

namespace cli {

/// The bridge that runs with a configuration, as its retained topics show it.
class RunningBridge {
 public:
  /// How long a bridge that has just been started or reloaded may take to show up.
  static constexpr auto start_up_time = std::chrono::seconds(3);

  /// Connects to the broker. Throws std::runtime_error.
  explicit RunningBridge(const config::Config& config);

  /// Subscribes to these projectors' state, availability and health.
  void watch(const std::vector<std::string>& projector_ids);
  /// Those whose health the bridge publishes, configured or not.
  std::vector<std::string> running_projectors() const;

  const std::string& id() const { return topics_.bridge_id(); }
  /// False also if the bridge that has the id is another installation.
  bool online() const;
  /// A sentence on that other bridge; empty if there is none.
  std::string describe_namesake() const;
  /// Whether the bridge leaves this id to another one.
  bool withholds(const std::string& projector_id) const;
  /// Sentences for when it is not, which say how to start it.
  std::string why_not_online(const std::string& config_file) const;
  /// Each is an empty object if the broker has none.
  base::Json health() const;
  base::Json health_of(const std::string& projector_id) const;
  base::Json state_of(const std::string& projector_id) const;

  const bridge::Topics& topics() const { return topics_; }
  BrokerVisit& broker() { return broker_; }

 private:
  bool is_another_installation() const;

  std::string url_;
  std::string installation_;  ///< empty if we have no store to ask
  bridge::Topics topics_;
  BrokerVisit broker_;
};

}  // namespace cli
