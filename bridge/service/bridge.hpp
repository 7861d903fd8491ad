#pragma once

#include "bridge/session/session.hpp"

namespace bridge {

/// The whole bridge, from MQTT message to serial byte, without I/O or a clock of its own.
class Bridge {
 public:
  Bridge(Platform platform, config::Config config);

  const Units& units() const { return fleet_.units(); }
  void reload(config::Config config);
  /// Call when the store's problem has come or gone.
  void on_store_changed() { session_->on_store_changed(); }
  /// `stopped` may destroy the bridge.
  void shut_down(bool clear_topics, std::function<void()> stopped);

 private:
  enum class Stage { running, replacing_session, stopping };

  void start_session();
  void close_session_for(const config::Config& next);
  void on_session_closed();

  Platform platform_;
  base::Time started_;
  config::Config config_;
  std::optional<config::Config> waiting_config_;  ///< came while the session was being replaced
  Stage stage_ = Stage::running;
  Memory memory_;
  Fleet fleet_;
  std::optional<Session> session_;
  base::Time quiet_until_;
  std::function<void()> stopped_;
  base::Timer stop_timer_;
};

}  // namespace bridge
