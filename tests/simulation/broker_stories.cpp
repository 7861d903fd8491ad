#include "tests/simulation/broker_stories.hpp"

#include "cli/access/forgetting.hpp"
#include "tests/simulation/promises.hpp"

namespace tests {

config::Config BrokerStories::other_bridge(const std::string& id) const {
  config::Config config = house_.config;
  config.bridge.id = id;
  config.projectors.clear();
  return config;
}

std::string BrokerStories::own_topic(const std::string& suffix) const {
  return bridge::Topics(house_.config).of_bridge(suffix);
}

void BrokerStories::run_for(Duration duration) {
  troubles_.excuse_broker(duration);
  house_.run_for(duration);
}

void BrokerStories::start_neighbour() {
  config::Config config = other_bridge("shed");
  config.projectors.push_back({.id = "garage",
                               .name = "Garage",
                               .model = Household::model_named("generic"),
                               .port = Cable::dead_port});
  judge_.topics.expect_neighbour(config);
  neighbour_.emplace(
      bridge::Platform{house_.runtime, house_.broker.transports(false), "shed", neighbours_store_},
      config);
}

void BrokerStories::play_one() {
  if (judge_.excuses.publishing.touched_since(house_.now())) {
    return;
  }
  switch (random_.between(1, 4)) {
    case 1: return forbid_a_topic();
    case 2: return forget_and_reload();
    case 3: return run_a_rival();
    default: return cut_the_power_and_rename_the_host();
  }
}

void BrokerStories::forbid_a_topic() {
  const std::string forbidden =
      random_.pick(std::array{house_.topic("state/power"), house_.topic("availability"),
                              house_.topic("get/#"), own_topic("control"), own_topic("health/+")});
  judge_.say("the broker hangs up on " + forbidden);
  int hang_ups = 0;
  house_.broker.hangs_up_on = [&](const std::string& subject) {
    hang_ups += subject == forbidden ? 1 : 0;
    return subject == forbidden;
  };
  troubles_.excuse_broker({});
  house_.broker.cut({});
  run_for(19s);
  house_.broker.hangs_up_on = [](const std::string&) { return false; };
  require(promise::stays_online,
          hang_ups <= 6 && house_.retained(own_topic("availability")) == "online",
          "one forbidden topic keeps the bridge offline");
  require(promise::log_is_true,
          house_.retained(own_topic("health")).find(forbidden) != std::string::npos,
          "health does not name what the broker hangs up on");
  // Without a reload, the bridge has to try again by itself.
  if (random_.chance(0.7)) {
    house_.reload();
  } else {
    run_for(20s);
  }
}

void BrokerStories::forget(const config::Config& config, const std::string& id,
                           const std::string& word) {
  judge_.say("forget " + config.bridge.id + " " + id);
  troubles_.excuse_broker(5s);
  bool runs = false;
  const auto run = [&] {
    runs = true;
    while (runs) {
      house_.run_for(10ms);
    }
  };
  cli::BrokerVisit visit(
      config.mqtt, {{house_.runtime, house_.broker.transports(false), run, [&] { runs = false; }}});
  require(promise::topics_settle, forget_on(visit, config, "", id).errors.empty(), "forget fails");
  run_for(2s);
  for (const auto& [topic, payload] : house_.broker.retained) {
    if (topic.find(word) != std::string::npos && !topic.ends_with("/set")) {
      convict(promise::topics_settle, topic + " outlasts forget");
    }
  }
}

void BrokerStories::forget_and_reload() {
  judge_.commands.on_process_ending(true);
  judge_.excuses.projector.extend(house_.now(), 15s);
  forget(house_.config, random_.chance(0.5) ? Household::id : "", Household::id);
  troubles_.on_projector_ended();
  judge_.line.on_process_started();
  judge_.line.on_event();
  house_.reload();
}

void BrokerStories::run_a_rival() {
  config::Config config = other_bridge(random_.chance(0.5) ? "rival" : house_.config.bridge.id);
  judge_.say("another bridge starts with our projector's id, as " + config.bridge.id);
  config.projectors = {house_.config.projectors.front()};
  config.projectors.front().port = Cable::dead_port;
  judge_.topics.expect_conflict(true);
  FakeStore store(house_.runtime);
  std::optional<bridge::Bridge> rival;
  rival.emplace(bridge::Platform{house_.runtime, house_.broker.transports(false), "rival", store},
                config);
  const bridge::Topics topics(config);
  for (int looks = 0; looks < 80; ++looks) {
    run_for(100ms);
    require(promise::topics_settle,
            house_.retained(house_.topic("info")).find(installation()) != std::string::npos,
            "another bridge has taken a projector from one that is running");
  }
  require(promise::log_is_true,
          house_.retained(topics.of_bridge("health")).find("Give each") != std::string::npos,
          "a running bridge with the same id is not named");
  rival->shut_down(false, [&rival] { rival.reset(); });
  run_for(random_.milliseconds(100, 2000));
  judge_.topics.expect_conflict(false);
  forget(other_bridge("rival"), "", "/rival/");
  run_for(6s);
}

void BrokerStories::cut_the_power_and_rename_the_host() {
  troubles_.cut_power_of_bridge_and_broker();
  house_.config.bridge.id += "2";
  troubles_.start_bridge();
}

std::string BrokerStories::installation() const {
  return bridge::parse_documents(house_.store.saved).installation.id;
}

}  // namespace tests
