#include "tests/simulation/troubles.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace tests {
namespace {

using base::format_duration;

/// The longest wait between attempts to connect, and the replays that follow.
constexpr Duration broker_recovery = 6s;
/// A dead connection is replaced after 14 s, and a projector may boot for 8 s.
constexpr Duration projector_recovery = 20s;

}  // namespace

Duration Troubles::any_length() {
  return random_.milliseconds(0, random_.pick(std::array{1000, 8000, 20'000, 40'000}));
}

void Troubles::excuse_broker(Duration length) {
  judge_.excuses.broker.extend(house_.now(), length + broker_recovery);
  judge_.excuses.publishing.extend(house_.now(), length + broker_recovery);
}

void Troubles::start_bridge() {
  judge_.say("the bridge starts");
  // An "online" that is still on the broker may be a namesake's, which has 3 s to say so.
  const std::string availability = bridge::Topics(house_.config).of_bridge("availability");
  excuse_broker(house_.retained(availability) == "offline" ? -4s : 0s);
  judge_.line.on_process_started();
  judge_.line.on_event();
  house_.start();
}

bool Troubles::begin_projector_fault(const std::string& name, Duration length) {
  if (house_.now() <= projector_fault_ends_) {
    return false;
  }
  projector_fault_ends_ = house_.now() + length;
  judge_.excuses.projector.extend(house_.now(), length + projector_recovery);
  house_.device.advance(house_.now());
  judge_.say(fmt::format("{} for {}", name, format_duration(length)));
  return true;
}

void Troubles::upset_projector() {
  const int kind = random_.between(1, 8);
  if (kind <= 5) {
    break_cable(static_cast<Cable::Fault>(kind), any_length());
  } else if (kind <= 7) {
    keep_projector_busy(random_.milliseconds(200, 8000));
  } else if (const Duration length = any_length(); begin_projector_fault("mains cut", length)) {
    judge_.truth.note_interference(house_.model->power());
    house_.device.set_mains(false, house_.now());
    house_.runtime.later(length, [this] { house_.device.set_mains(true, house_.now()); });
  }
}

void Troubles::break_cable(Cable::Fault fault, Duration length) {
  constexpr std::array names{"",          "unplugged",    "cable pulled",
                             "half-open", "slow to open", "no replies"};
  if (begin_projector_fault(names.at(static_cast<std::size_t>(fault)), length)) {
    judge_.witness.on_cable_broken();
    house_.cable.set_fault(fault);
    house_.runtime.later(length, [this] { house_.cable.set_fault(Cable::Fault::none); });
  }
}

void Troubles::keep_projector_busy(Duration length) {
  if (begin_projector_fault("busy", length)) {
    house_.device.be_busy_until(projector_fault_ends_);
  }
}

void Troubles::make_status_unreadable(Duration length) {
  // In any other phase, a bare status spells a refusal.
  house_.device.advance(house_.now());
  const bool is_bare = house_.device.phase() == Phase::on && random_.chance(0.5);
  if (!begin_projector_fault(is_bare ? "a bare status" : "garbled replies", length)) {
    return;
  }
  judge_.excuses.noisy_line = true;
  bool& quirk = is_bare ? house_.quirks.bare_status : house_.quirks.garbled_replies;
  quirk = true;
  house_.runtime.later(length, [&quirk] { quirk = false; });
}

void Troubles::upset_broker() {
  if (house_.now() <= broker_returns_) {
    return;
  }
  const int kind = random_.between(1, 5);
  const Duration length = kind == 1 || kind == 5 ? random_.milliseconds(100, 4000) : any_length();
  excuse_broker(length + (kind == 5 ? mqtt::RequestQueue::timeout : Duration{}));
  constexpr std::array names{"",
                             "the network stalls for",
                             "the network breaks; last will after",
                             "the broker stops for",
                             "the broker loses its store and stops for",
                             "the broker loses answers for"};
  judge_.say(fmt::format("{} {}", names.at(kind), format_duration(length)));
  if (kind == 1) {
    house_.broker.stall(length);
  } else if (kind == 2) {
    house_.broker.cut(length);
  } else if (kind == 5) {
    house_.broker.loses_answer = [this, until = house_.now() + length,
                                  share = random_.pick(std::array{0.1, 1.0})] {
      return house_.now() < until && random_.chance(share);
    };
  } else {
    broker_returns_ = house_.now() + length;
    house_.broker.stop(kind == 4);
    house_.runtime.later(length, [this] { house_.broker.start(); });
  }
}

void Troubles::begin_hiccups() {
  excuse_broker(24h);
  house_.broker.hiccup = [this] {
    return random_.chance(0.02) ? random_.milliseconds(250, 700) : Duration{};
  };
}

void Troubles::end_hiccups() {
  house_.broker.hiccup = [] { return Duration{}; };
  const Time calm = std::max(house_.now() + 40s, broker_returns_ + broker_recovery);
  judge_.excuses.broker.end_at(calm);
  judge_.excuses.publishing.end_at(calm);
}

/// A second projector, which is never there.
void Troubles::change_spare_projector() {
  std::vector<config::Projector>& projectors = house_.config.projectors;
  // A bridge that has lost its store must leave alone what it has not yet claimed again.
  const std::string claim =
      house_.retained(bridge::Topics(house_.config).of(projectors.back().id, "info"));
  const std::string installation = bridge::parse_documents(house_.store.saved).installation.id;
  if (!claim.empty() && (installation.empty() || claim.find(installation) == std::string::npos)) {
    return;
  }
  const bool removes = projectors.size() > 1 && random_.chance(0.6);
  projectors.resize(1);
  if (!removes) {
    projectors.push_back(
        {.id = random_.chance(0.7) ? "attic" : "cellar",
         .name = "Spare",
         .model = Household::model_named(random_.chance(0.5) ? "generic" : "S518WL"),
         .port = Cable::dead_port});
  }
}

void Troubles::change_connection(std::string& changes) {
  config::Config& config = house_.config;
  // Only a bridge that is online can clear the topics that it leaves.
  const bool may_move = !judge_.excuses.publishing.touched_since(house_.now());
  const int dice = random_.between(1, may_move ? 4 : 2);
  if (dice == 1) {
    config.mqtt.keep_alive += 1s;
  } else if (dice == 2) {
    config.mqtt.qos = 3 - config.mqtt.qos;
  } else if (dice == 3) {
    config.bridge.id = config.bridge.id == "pi" ? "hall" : "pi";
  } else {
    config.mqtt.base_topic = config.mqtt.base_topic == "projector" ? "av/beamers" : "projector";
  }
  changes += std::array{"", " keep_alive", " qos", " bridge.id", " base_topic"}.at(dice);
  excuse_broker(-2s);
}

void Troubles::reload() {
  config::Config& config = house_.config;
  config::Projector& projector = config.projectors.front();
  std::string changes;
  const auto changes_key = [&](const char* name, double chance) {
    const bool chosen = random_.chance(chance);
    changes += chosen ? std::string(" ") + name : "";
    return chosen;
  };
  if (random_.chance(0.25)) {
    change_connection(changes);
  }
  if (changes_key("health_interval", 0.4)) {
    config.bridge.health_interval += 7s;
  }
  if (changes_key("timings", 0.4)) {
    projector.timings.poll_slow = random_.milliseconds(15'000, 30'000);
    projector.timings.poll_status = random_.milliseconds(700, 1500);
  }
  if (changes_key("name", 0.15)) {
    projector.name = fmt::format("Cinema {}.", ++renamings_);
  }
  if (changes_key("port", 0.15)) {
    projector.port = std::holds_alternative<std::string>(projector.port)
                         ? protocol::Port(protocol::Endpoint{"server", 4001})
                         : "/dev/ttyUSB0";
    judge_.excuses.projector.extend(house_.now(), 6s);
    judge_.line.on_process_started();
  }
  if (changes_key("discovery", config.home_assistant.enabled ? 0.4 : 0.03)) {
    config.home_assistant.enabled = !config.home_assistant.enabled;
  }
  if (changes_key("discovery_prefix", 0.15)) {
    config.home_assistant.discovery_prefix += "2";
  }
  if (changes_key("retained_commands", 0.1)) {
    config.mqtt.refuses_retained_commands = !config.mqtt.refuses_retained_commands;
  }
  if (changes_key("projectors", 0.2)) {
    change_spare_projector();
  }
  judge_.say("reload:" + changes);
  judge_.excuses.publishing.extend(house_.now(), 2s);
  house_.reload();
  house_.run_for({});
}

void Troubles::on_projector_ended() {
  judge_.commands.on_process_ended();
  judge_.topics.on_process_ended();
  judge_.target.on_process_ended();
}

void Troubles::cut_power_of_bridge_and_broker() {
  judge_.say("the bridge and the broker lose their power");
  judge_.commands.on_process_ending(false);
  judge_.excuses.projector.extend(house_.now(), {});
  excuse_broker(9s);
  house_.broker.stop(false);
  house_.kill({});
  on_projector_ended();
  house_.run_for(9s);
  house_.broker.start();
}

void Troubles::upset_store(Time stopped) {
  const int kind = random_.between(1, 3);
  judge_.say(std::array{"", "the store is lost", "the store loses its last second",
                        "an old copy of the store is restored"}
                 .at(kind));
  house_.store.go_back_to(kind == 1   ? base::long_ago
                          : kind == 2 ? stopped - 1s
                                      : stopped - random_.milliseconds(1000, 120'000));
  judge_.witness.on_memory_at_risk();
  judge_.topics.on_store_lost();
}

void Troubles::upgrade_bridge() {
  judge_.say("the bridge is upgraded");
  judge_.commands.on_process_ending(false);
  judge_.excuses.projector.extend(house_.now(), {});
  excuse_broker(12s);
  house_.stop();
  on_projector_ended();
  house_.run_for(3s);
  house_.store.lose();
  judge_.witness.on_memory_at_risk();
  for (auto& [topic, payload] : house_.broker.retained) {
    if (const std::size_t key = payload.find(R"("installation")");
        key != std::string::npos &&
        payload.find(R"("bridge_id":")" + house_.config.bridge.id + '"') != std::string::npos) {
      payload.insert(key + 1, "no_");
    }
  }
  start_bridge();
}

void Troubles::restart_bridge() {
  const bool kills = random_.chance(0.5);
  judge_.say(kills ? "the bridge is killed" : "the bridge is stopped");
  const bool has_broker = !judge_.excuses.broker.touched_since(house_.now());
  const Time stopped = house_.now();
  judge_.commands.on_process_ending(!kills && has_broker);
  judge_.excuses.projector.extend(house_.now(), {});
  Duration pause = random_.milliseconds(300, 3000);
  const Duration will_delay = any_length();
  excuse_broker(kills ? will_delay + 9s : 9s);
  if (kills) {
    house_.kill(will_delay);
    // The service's unit waits this long, which keeps the silence after Power On.
    pause += judge_.witness.last_power_on() > house_.now() - 6s ? 5s : 0s;
  } else {
    house_.stop();
  }
  on_projector_ended();
  house_.run_for(pause);
  if (has_broker && random_.chance(0.1)) {
    upset_store(stopped);
  } else if (random_.chance(0.2)) {
    judge_.say("the configuration's projectors change");
    change_spare_projector();
  }
  start_bridge();
}

}  // namespace tests
