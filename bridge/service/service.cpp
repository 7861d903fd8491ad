#include "bridge/service/service.hpp"

#include <fmt/core.h>

#include <csignal>
#include <utility>

#include "base/bad_input.hpp"
#include "base/version.hpp"
#include "config/load.hpp"
#include "mqtt/paho/transport.hpp"

namespace bridge {

Service::Service(base::EventLoop& loop, Loader load, bool temporary)
    : loop_(loop), load_(std::move(load)), temporary_(temporary), supervisor_(loop) {
  loop.on_signal(SIGHUP, [this] { reload(); });
  loop.on_signal(SIGTERM, [this] { shut_down(); });
  loop.on_signal(SIGINT, [this] { shut_down(); });
  bridge_.emplace(
      Platform{runtime_, mqtt::paho_transport(loop), config::Environment::of_process().host_name},
      load_and_log());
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
    bridge_->reload(load_and_log());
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
  bridge_->shut_down(temporary_, [this] { loop_.stop(); });
}

}  // namespace bridge
