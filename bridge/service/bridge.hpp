#pragma once

#include "bridge/session/ids/vigil.hpp"
#include "bridge/session/session.hpp"

namespace bridge {

/// The whole bridge, from MQTT message to serial byte, without I/O or a clock of its own.
class Bridge {
 public:
  Bridge(Platform platform, config::Config config);

  const Units& units() const { return fleet_.units(); }
  void reload(config::Config config);
  /// Call when the store's problem has come or gone.
  void on_store_changed();
  /// `stopped` may destroy the bridge.
  void shut_down(bool clear_topics, std::function<void()> stopped);

 private:
  enum class Stage { running, replacing_session, giving_way, stopping };

  Fleet::Events events_for_session();
  void start_session();
  void give_way(const Namesake& namesake);
  void close_session_of(const config::Config& earlier);
  void on_session_closed();

  Platform platform_;
  Session::Start started_;
  config::Config config_;
  std::optional<config::Config> waiting_config_;  ///< came while the session was being replaced
  Stage stage_ = Stage::running;
  Memory memory_;
  Fleet fleet_;
  std::optional<Session> session_;
  std::optional<Vigil> vigil_;  ///< in its place, while another bridge has our id
  base::Time quiet_until_;
  std::function<void()> stopped_;
  base::Timer stop_timer_;
};

}  // namespace bridge
