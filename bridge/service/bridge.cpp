#include "bridge/service/bridge.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/text.hpp"
#include "bridge/fleet/memory/kept_ids.hpp"

namespace bridge {

Bridge::Bridge(Platform platform, config::Config config)
    : platform_(std::move(platform)),
      started_{platform_.runtime.now(), platform_.runtime.wall_time()},
      config_(std::move(config)),
      memory_(platform_.store),
      fleet_(platform_.runtime, memory_, events_for_session()),
      stop_timer_(platform_.runtime, [this] { std::exchange(stopped_, nullptr)(); }) {
  keep_ids(config_.projectors, memory_.records());
  fleet_.apply(config_.projectors);
  start_session();
}

Fleet::Events Bridge::events_for_session() {
  const auto pass_to = [this](auto member) {
    return [this, member](auto&&... arguments) {
      if (session_) {
        std::invoke(member, *session_, arguments...);
      }
    };
  };
  return {.unit = {pass_to(&Session::on_changed), pass_to(&Session::on_result)},
          .new_or_renamed = pass_to(&Session::attach),
          .leaving = pass_to(&Session::detach),
          .group_answered = pass_to(&Session::on_group_answered)};
}

void Bridge::start_session() {
  memory_.use_bridge_id(config_.bridge.id);
  session_.emplace(platform_, config_, fleet_, started_,
                   [this](const Namesake& namesake) { give_way(namesake); });
  vigil_.reset();
}

void Bridge::give_way(const Namesake& namesake) {
  const std::string host = base::quote(namesake.host);
  if (!namesake.installation.empty() && namesake.installation == memory_.installation().id) {
    base::log::warning(fmt::format(
        "A bridge on the host {} runs with a copy of this one's store, so this one draws a new "
        "identity.",
        host));
    memory_.draw_new_identity();
  }
  if (namesake.has_our_id) {
    base::log::error(fmt::format(
        "Another bridge, on the host {}, is running with the same bridge id \"{}\". This one "
        "neither publishes nor obeys until the id is free. Give each its own bridge.id.",
        host, config_.bridge.id));
  }
  stage_ = namesake.has_our_id ? Stage::giving_way : Stage::replacing_session;
  session_->close({}, [this] { on_session_closed(); });
}

void Bridge::on_store_changed() {
  if (session_) {
    session_->on_store_changed();
  }
}

void Bridge::reload(config::Config config) {
  if (stage_ != Stage::running) {
    waiting_config_ = std::move(config);
    return;
  }
  keep_ids(config.projectors, memory_.records());
  fleet_.apply(config.projectors);
  const config::Config earlier = std::exchange(config_, std::move(config));
  if (!session_) {
    start_session();
  } else if (Session::can_continue(earlier, config_)) {
    session_->reconfigure(config_);
  } else {
    close_session_of(earlier);
  }
}

void Bridge::close_session_of(const config::Config& earlier) {
  stage_ = Stage::replacing_session;
  const bool moves = earlier.mqtt.base_topic != config_.mqtt.base_topic;
  const bool keeps_discovery =
      config_.home_assistant.enabled &&
      config_.home_assistant.discovery_prefix == earlier.home_assistant.discovery_prefix;
  Farewell farewell{.clear_bridge = moves || earlier.bridge.id != config_.bridge.id,
                    .clear_projectors = moves,
                    .clear_discovery = !keeps_discovery};
  if (farewell.clear_bridge && earlier.mqtt.url == config_.mqtt.url &&
      earlier.mqtt.username == config_.mqtt.username) {
    farewell.successor.emplace(config_, session_->signature());
    // From now on, claims carry the new id, even if the process ends before its next session.
    memory_.use_bridge_id(config_.bridge.id);
  }
  session_->close(farewell, [this] { on_session_closed(); });
}

void Bridge::on_session_closed() {
  if (stage_ == Stage::stopping) {
    // A process that starts in our place would not know of the silence after Power On.
    stop_timer_.at(quiet_until_);
    return;
  }
  if (std::exchange(stage_, Stage::running) == Stage::giving_way) {
    session_.reset();
    vigil_.emplace(platform_, config_, [this] {
      base::log::info("The other bridge no longer answers, so this one takes over its id.");
      start_session();
    });
  } else {
    std::vector<mqtt::Message> results = session_->take_results();
    start_session();
    session_->inherit(std::move(results));
  }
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
  quiet_until_ = fleet_.stop("The bridge began shutting down before the command was confirmed.");
  if (!session_) {
    vigil_.reset();
    on_session_closed();
  } else if (before == Stage::running) {
    session_->close({clear_topics, clear_topics, clear_topics}, [this] { on_session_closed(); });
  }
}

}  // namespace bridge
