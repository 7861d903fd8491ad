#include "bridge/service/service.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <csignal>
#include <utility>

#include "bridge/version.hpp"
#include "protocol/bad_input.hpp"

namespace bridge {
namespace {

constexpr auto time_for_last_reply = std::chrono::milliseconds(200);

bool looks_the_same(const config::Projector& a, const config::Projector& b) {
  return std::tie(a.name, a.area, a.source_names, a.allow) ==
         std::tie(b.name, b.area, b.source_names, b.allow);
}

}  // namespace

Service::Service(protocol::EventLoop& loop, Loader load, bool temporary)
    : loop_(loop), load_(std::move(load)), temporary_(temporary), supervisor_(loop) {
  loop.on_signal(SIGHUP, [this] { reload(); });
  loop.on_signal(SIGTERM, [this] { shut_down(); });
  loop.on_signal(SIGINT, [this] { shut_down(); });
  apply(load_());
  log::info(fmt::format("projector-bridge {} starts with {} projector{}.", version(), units_.size(),
                        units_.size() == 1 ? "" : "s"));
}

void Service::run() {
  // Ready means running: neither broker nor projector has to be there.
  loop_.post([this] { supervisor_.notify("READY=1"); });
  loop_.run();
}

void Service::reload() {
  if (activity_ != Activity::running) {
    reload_waits_ = true;
    return;
  }
  supervisor_.notify(
      fmt::format("RELOADING=1\nMONOTONIC_USEC={}",
                  protocol::Clock::now().time_since_epoch() / std::chrono::microseconds(1)));
  try {
    apply(load_());
    log::info("Reloaded the configuration.");
  } catch (const protocol::BadInput& error) {
    log::error(fmt::format("The reload failed, so the old configuration stays: {}", error.what()));
  }
  supervisor_.notify("READY=1");
}

void Service::apply(config::Config config) {
  const config::Config earlier = std::exchange(config_, std::move(config));
  log::set_level(config_.log_level);
  for (const std::string& warning : config_.warnings) {
    log::warning(warning);
  }
  const bool session_ends = earlier.mqtt != config_.mqtt || earlier.bridge != config_.bridge ||
                            earlier.home_assistant != config_.home_assistant;
  const bool units_changed = update_units(session_ends);
  if (!session_) {
    start_session();
  } else if (session_ends) {
    replace_session(earlier);
  } else if (units_changed) {
    session_->resurvey();
  }
}

void Service::start_session() {
  session_.emplace(loop_, config_, units_, started_, [this](const std::string& id) { forget(id); });
  for (const auto& [id, unit] : units_) {
    session_->attach(*unit);
  }
}

void Service::replace_session(const config::Config& earlier) {
  activity_ = Activity::replacing_session;
  const bool moves = earlier.mqtt.base_topic != config_.mqtt.base_topic;
  const Session::Farewell farewell{.clear_bridge = moves || earlier.bridge.id != config_.bridge.id,
                                   .clear_projectors = moves,
                                   .clear_discovery = earlier.home_assistant.discovery_prefix !=
                                                          config_.home_assistant.discovery_prefix ||
                                                      !config_.home_assistant.enabled};
  session_->close(farewell, [this] {
    // Not from within the session that it destroys.
    loop_.post([this] {
      if (activity_ == Activity::stopping) {
        return;
      }
      activity_ = Activity::running;
      std::vector<Message> results = session_->undelivered_results();
      start_session();
      session_->inherit(std::move(results));
      if (std::exchange(reload_waits_, false)) {
        reload();
      }
    });
  });
}

bool Service::update_units(bool session_ends) {
  std::vector<std::string> outdated;
  bool changed = false;
  for (const auto& [id, unit] : units_) {
    const auto wanted = std::find_if(config_.projectors.begin(), config_.projectors.end(),
                                     [&unit = *unit](const config::Projector& projector) {
                                       return projector.id == unit.config().id;
                                     });
    const bool renamed =
        wanted != config_.projectors.end() && !looks_the_same(*wanted, unit->config());
    if (wanted == config_.projectors.end() || !unit->adopt(*wanted)) {
      outdated.push_back(id);
      if (session_ends) {
        session_->clear(*unit, wanted == config_.projectors.end());
      }
    } else if (renamed) {
      session_->attach(*unit);
      changed = true;
    }
  }
  // First, so that a port can pass from one projector to another.
  for (const std::string& id : outdated) {
    remove_unit(id, "The projector's configuration changed before the command was confirmed.");
  }

  for (const config::Projector& projector : config_.projectors) {
    std::unique_ptr<Unit>& unit = units_[projector.id];
    if (!unit) {
      unit = std::make_unique<Unit>(
          loop_, projector,
          Unit::Events{.changed = [this](Unit& source) { session_->on_changed(source); },
                       .result =
                           [this](Unit& source, const protocol::Result& result) {
                             session_->on_result(source, result);
                           }});
      if (const auto quiet = quiet_until_.extract(to_string(projector.port))) {
        unit->projector().keep_quiet_until(quiet.mapped());
      }
      if (session_) {
        session_->attach(*unit);
      }
      changed = true;
    }
    unit->projector().set_tracing(log::tracing());
  }
  return changed || !outdated.empty();
}

void Service::remove_unit(const std::string& id, const std::string& reason) {
  Unit& unit = *units_.at(id);
  unit.projector().stop(reason);
  quiet_until_[to_string(unit.config().port)] =
      std::max(unit.engine().quiet_until(), protocol::Clock::now() + time_for_last_reply);
  session_->detach(unit);
  units_.erase(id);
}

void Service::forget(const std::string& id) {
  std::vector<std::string> forgotten;
  for (const auto& unit : units_) {
    if (id.empty() || id == unit.first) {
      forgotten.push_back(unit.first);
    }
  }
  for (const std::string& each : forgotten) {
    log::warning(each +
                 ": Forgotten on request. Remove it from the configuration, or it returns with the "
                 "next reload or start.");
    remove_unit(each, "The projector was forgotten.");
  }
}

void Service::shut_down() {
  if (std::exchange(activity_, Activity::stopping) == Activity::stopping) {
    return;
  }
  log::info("Shutting down.");
  supervisor_.notify("STOPPING=1");
  for (const auto& [id, unit] : units_) {
    unit->projector().stop("The bridge is shutting down before the command was confirmed.");
  }
  session_->close({temporary_, temporary_, temporary_}, [this] { loop_.stop(); });
}

}  // namespace bridge
