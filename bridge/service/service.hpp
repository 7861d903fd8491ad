#pragma once

#include "bridge/service/bridge.hpp"
#include "bridge/service/supervisor.hpp"
#include "protocol/io/real_runtime.hpp"

namespace bridge {

/// A bridge in a real process: Asio, Paho, reload on SIGHUP and shutdown on SIGTERM.
class Service {
 public:
  using Loader = std::function<config::Config()>;

  /// Throws what `load` throws. A `temporary` bridge clears its topics when it stops.
  Service(base::EventLoop& loop, Loader load, bool temporary = false);

  /// Returns after a clean shutdown.
  void run();

 private:
  config::Config load_and_log() const;
  void start();
  void reload();
  void shut_down();

  base::log::Background log_;  ///< first, so that it outlasts all that logs
  base::EventLoop& loop_;
  protocol::RealRuntime runtime_{loop_};
  Loader load_;
  bool temporary_;
  bool stopping_ = false;
  Supervisor supervisor_;
  config::Config first_config_;  ///< until the bridge has started
  std::string state_dir_;
  base::Timer start_timer_;
  base::log::Outage wait_for_store_;
  std::unique_ptr<Store> store_;
  std::optional<Bridge> bridge_;
};

}  // namespace bridge
