#pragma once

#include "bridge/service/supervisor.hpp"
#include "bridge/session/session.hpp"

namespace bridge {

/// The running bridge: its projectors, its session, reload on SIGHUP and shutdown on SIGTERM.
class Service {
 public:
  using Loader = std::function<config::Config()>;

  /// Throws what `load` throws. A `temporary` bridge clears its topics when it stops.
  Service(protocol::EventLoop& loop, Loader load, bool temporary = false);

  /// Returns after a clean shutdown.
  void run();

 private:
  void reload();
  void apply(config::Config config);
  void replace_session(const config::Config& earlier);
  void start_session();
  bool update_units(bool session_ends);
  void remove_unit(const std::string& id, const std::string& reason);
  void forget(const std::string& id);
  void shut_down();

  protocol::EventLoop& loop_;
  Loader load_;
  bool temporary_;
  protocol::Time started_ = protocol::Clock::now();
  Supervisor supervisor_;
  config::Config config_;
  Units units_;
  std::map<std::string, protocol::Time> quiet_until_;  ///< by port, for a unit's successor
  std::optional<Session> session_;
  enum class Activity { running, replacing_session, stopping } activity_ = Activity::running;
  bool reload_waits_ = false;
};

}  // namespace bridge
