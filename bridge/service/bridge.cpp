#include "bridge/service/bridge.hpp"

#include <utility>

#include "bridge/fleet/memory/kept_ids.hpp"

namespace bridge {

Bridge::Bridge(Platform platform, config::Config config)
    : platform_(std::move(platform)),
      started_(platform_.runtime.now()),
      config_(std::move(config)),
      memory_(platform_.store),
      fleet_(platform_.runtime, memory_,
             {.unit = {.changed = [this](Unit& unit) { session_->on_changed(unit); },
                       .result =
                           [this](Unit& unit, const protocol::Result& result) {
                             session_->on_result(unit, result);
                           }},
              .new_or_renamed = [this](Unit& unit) { session_->attach(unit); },
              .leaving = [this](const Unit& unit, Leaving why) { session_->detach(unit, why); }}),
      stop_timer_(platform_.runtime, [this] { std::exchange(stopped_, nullptr)(); }) {
  keep_ids(config_.projectors, memory_.records());
  start_session();
  fleet_.apply(config_.projectors);
}

void Bridge::start_session() { session_.emplace(platform_, config_, fleet_, started_); }

void Bridge::reload(config::Config config) {
  if (stage_ != Stage::running) {
    waiting_config_ = std::move(config);
    return;
  }
  keep_ids(config.projectors, memory_.records());
  fleet_.apply(config.projectors);
  if (Session::can_continue(config_, config)) {
    session_->reconfigure(config);
  } else {
    close_session_for(config);
  }
  config_ = std::move(config);
}

void Bridge::close_session_for(const config::Config& next) {
  stage_ = Stage::replacing_session;
  const bool moves = config_.mqtt.base_topic != next.mqtt.base_topic;
  const bool keeps_discovery =
      next.home_assistant.enabled &&
      next.home_assistant.discovery_prefix == config_.home_assistant.discovery_prefix;
  Farewell farewell{.clear_bridge = moves || config_.bridge.id != next.bridge.id,
                    .clear_projectors = moves,
                    .clear_discovery = !keeps_discovery};
  if (farewell.clear_bridge && config_.mqtt.url == next.mqtt.url &&
      config_.mqtt.username == next.mqtt.username) {
    farewell.successor.emplace(next);
  }
  session_->close(farewell, [this] { on_session_closed(); });
}

void Bridge::on_session_closed() {
  if (stage_ == Stage::stopping) {
    // A process that starts in our place would not know of the silence after Power On.
    stop_timer_.at(quiet_until_);
    return;
  }
  stage_ = Stage::running;
  std::vector<mqtt::Message> results = session_->take_results();
  start_session();
  session_->inherit(std::move(results));
  if (auto config = std::exchange(waiting_config_, std::nullopt)) {
    reload(std::move(*config));
  }
}

void Bridge::shut_down(bool clear_topics, std::function<void()> stopped) {
  const Stage before = std::exchange(stage_, Stage::stopping);
  if (before == Stage::stopping) {
    return;
  }
  stopped_ = std::move(stopped);
  quiet_until_ = fleet_.stop("The bridge is shutting down before the command was confirmed.");
  if (before == Stage::running) {
    session_->close({clear_topics, clear_topics, clear_topics}, [this] { on_session_closed(); });
  }
}

}  // namespace bridge
