#include "bridge/session/subscriptions.hpp"

#include <array>

namespace bridge {
namespace {

/// ioBroker starts its replay 200 ms after a SUBSCRIBE.
constexpr auto pause_for_probe = std::chrono::milliseconds(300);
constexpr auto pause_for_odd_brokers = std::chrono::milliseconds(700);
/// In ioBroker 6, `set/#` does not match `set`. No two overlap, so no command comes twice.
constexpr std::array spelled_out_filters{"set", "set/+", "get", "get/+"};

}  // namespace

void Subscriptions::reset() {
  standing_.clear();
  replaying_.clear();
  habit_ = Habit::standard;
}

void Subscriptions::distrust() {
  for (auto& [filter, subscription] : standing_) {
    subscription = {};
  }
}

void Subscriptions::subscribe_to_control(std::function<void()> replayed) {
  subscribe({{topics_.of_bridge("control"), topics_.qos()}}, pause_for_probe, std::move(replayed));
}

void Subscriptions::wait_for_stragglers(std::function<void()> done) {
  subscribe({}, pause_for_probe, std::move(done));
}

bool Subscriptions::may_be_iobroker_6() const {
  return habit_ != Habit::standard && client_.version() != MqttVersion::v5;
}

void Subscriptions::subscribe_to_all(const Needs& needs, std::function<void()> replayed) {
  // Where replays may come at any time, the flag has to go on meaning a replay.
  const bool sees_flag = client_.version() == MqttVersion::v5 &&
                         (habit_ == Habit::standard || needs.refuses_retained_commands);
  std::set<std::string> needed;
  std::vector<Subscription> asked;
  const auto ask_for_replay = [&](std::string filter) {
    needed.insert(filter);
    asked.push_back({std::move(filter)});
  };
  const auto ask_once = [&](Subscription subscription) {
    needed.insert(subscription.filter);
    const auto standing = standing_.find(subscription.filter);
    if (standing == standing_.end() || standing->second != subscription) {
      asked.push_back(std::move(subscription));
    }
  };

  ask_once({topics_.of_bridge("control"), topics_.qos()});
  for (const std::string& id : needs.projectors) {
    if (spells_filters_out_) {
      for (const char* suffix : spelled_out_filters) {
        ask_once({topics_.of(id, suffix), topics_.qos()});
      }
    } else {
      ask_once({topics_.of(id, "set/#"), topics_.qos(), sees_flag});
      ask_once({topics_.of(id, "get/#"), topics_.qos()});
    }
  }
  for (const std::string& id : needs.unannounced) {
    ask_for_replay(topics_.of(id, "state"));
    ask_for_replay(topics_.target_of(id));
  }
  ask_for_replay(topics_.any_bridge_availability());
  ask_for_replay(topics_.of("+", "info"));
  ask_for_replay(topics_.health_of("+"));
  if (topics_.home_assistant().enabled) {
    ask_once({topics_.home_assistant().status_topic});
    ask_for_replay(topics_.any_discovery());
  }
  for (const auto& [filter, subscription] : std::map(standing_)) {
    if (!needed.contains(filter)) {
      drop(filter);
    }
  }
  subscribe(asked, habit_ == Habit::standard ? Client::usual_replay_pause : pause_for_odd_brokers,
            [this, replayed = std::move(replayed)] {
              drop(topics_.health_of("+"));
              replayed();
            });
}

void Subscriptions::subscribe(const std::vector<Subscription>& subscriptions,
                              protocol::Duration pause, std::function<void()> replayed) {
  for (const Subscription& subscription : subscriptions) {
    standing_[subscription.filter] = subscription;
    replaying_.insert(subscription.filter);
  }
  client_.subscribe(
      subscriptions,
      [this, replayed = std::move(replayed)] {
        replaying_.clear();
        replayed();
      },
      pause);
}

void Subscriptions::drop(const std::string& filter) {
  if (standing_.erase(filter) > 0) {
    client_.unsubscribe(filter);
  }
}

void Subscriptions::drop_state_of(const std::string& projector_id) {
  drop(topics_.of(projector_id, "state"));
  drop(topics_.target_of(projector_id));
}

void Subscriptions::drop_all_of(const std::string& projector_id) {
  drop_state_of(projector_id);
  for (const char* suffix : {"set/#", "get/#"}) {
    drop(topics_.of(projector_id, suffix));
  }
  for (const char* suffix : spelled_out_filters) {
    drop(topics_.of(projector_id, suffix));
  }
}

bool Subscriptions::note(const Message& message) {
  if (!message.retained || !replaying_.empty() || habit_ != Habit::standard) {
    return false;
  }
  learn(Habit::replays_unasked);
  return client_.version() == MqttVersion::v5;
}

Origin Subscriptions::origin_of(const Message& message) const {
  if (message.retained) {
    return habit_ == Habit::standard ? Origin::replay : Origin::replay_or_live;
  }
  // Such a broker answers one new subscription with a replay for all of them.
  return habit_ == Habit::replays_without_flag && !replaying_.empty() ? Origin::replay_without_flag
                                                                      : Origin::live;
}

Origin Subscriptions::origin_of_command(const std::string& projector_id,
                                        const Message& message) const {
  if (message.retained && habit_ == Habit::standard) {
    const auto standing = standing_.find(topics_.of(projector_id, "set/#"));
    if (standing != standing_.end() && standing->second.keeps_retain_flag &&
        !replaying_.contains(standing->first)) {
      return Origin::live_with_flag;
    }
  }
  return origin_of(message);
}

}  // namespace bridge
