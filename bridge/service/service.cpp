#include "bridge/service/service.hpp"

#include <fmt/core.h>

#include <csignal>
#include <utility>

#include "base/bad_input.hpp"
#include "base/version.hpp"
#include "bridge/fleet/store/disk_store.hpp"
#include "config/load.hpp"
#include "mqtt/paho/transport.hpp"

namespace bridge {

Service::Service(base::EventLoop& loop, Loader load, bool temporary)
    : loop_(loop),
      load_(std::move(load)),
      temporary_(temporary),
      supervisor_(loop),
      start_timer_(loop, [this] { start(); }) {
  loop.on_signal(SIGHUP, [this] { reload(); });
  loop.on_signal(SIGTERM, [this] { shut_down(); });
  loop.on_signal(SIGINT, [this] { shut_down(); });
  first_config_ = load_and_log();
  start();
}

void Service::start() {
  state_dir_ = first_config_.state_dir;
  store_ =
      DiskStore::open(state_dir_, [this] { loop_.post([this] { bridge_->on_store_changed(); }); });
  if (!store_) {
    wait_for_store_.report(
        state_dir_, fmt::format("Another bridge runs with the store in {}, so this one waits until "
                                "it stops. To run both, give each its own state_dir and bridge.id.",
                                state_dir_));
    start_timer_.after(std::chrono::seconds(1));
    return;
  }
  bridge_.emplace(Platform{runtime_, mqtt::paho_transport(loop_),
                           config::Environment::of_process().host_name, *store_},
                  std::exchange(first_config_, {}));
  const std::size_t count = bridge_->units().size();
  base::log::info(fmt::format("projector-bridge {} starts with {} projector{}.", base::version(),
                              count, count == 1 ? "" : "s"));
}

void Service::run() {
  // Ready means running: neither broker nor projector has to be there.
  loop_.post([this] { supervisor_.notify("READY=1"); });
  loop_.run();
}

config::Config Service::load_and_log() const {
  config::Config config = load_();
  base::log::set_level(config.log_level);
  for (const std::string& warning : config.warnings) {
    base::log::warning(warning);
  }
  return config;
}

void Service::reload() {
  if (stopping_) {
    return;
  }
  supervisor_.notify(
      fmt::format("RELOADING=1\nMONOTONIC_USEC={}",
                  base::Clock::now().time_since_epoch() / std::chrono::microseconds(1)));
  try {
    config::Config config = load_and_log();
    if (!bridge_) {
      first_config_ = std::move(config);
    } else {
      if (config.state_dir != state_dir_) {
        base::log::warning(fmt::format(
            "The store stays in {} until the next start. To keep what it holds, stop the bridge "
            "and move the folder.",
            state_dir_));
      }
      bridge_->reload(std::move(config));
    }
    base::log::info("Reloaded the configuration.");
  } catch (const base::BadInput& error) {
    base::log::error(
        fmt::format("The reload failed, so the old configuration stays: {}", error.what()));
  }
  supervisor_.notify("READY=1");
}

void Service::shut_down() {
  if (std::exchange(stopping_, true)) {
    return;
  }
  base::log::info("Shutting down.");
  supervisor_.notify("STOPPING=1");
  if (bridge_) {
    bridge_->shut_down(temporary_, [this] { loop_.stop(); });
  } else {
    loop_.stop();
  }
}

}  // namespace bridge
