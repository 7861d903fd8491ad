#include "mqtt/subscriptions.hpp"

#include <utility>

namespace mqtt {

std::vector<Request> Subscriptions::follow(const Plan& plan) {
  std::vector<Request> requests;
  const auto ask = [&](const Subscription& subscription) {
    replaying_.insert(subscription.filter);
    requests.push_back({Request::Kind::subscribe, {}, subscription});
  };
  std::set<std::string> reads(plan.reads.begin(), plan.reads.end());
  auto earlier = std::exchange(standing_, {});
  for (const Subscription& subscription : plan.standing) {
    standing_[subscription.filter] = subscription;
    const auto before = earlier.extract(subscription.filter);
    if (reads.erase(subscription.filter) > 0 || !before || before.mapped() != subscription) {
      ask(subscription);
    }
  }
  for (const auto& [filter, subscription] : earlier) {
    requests.push_back({Request::Kind::unsubscribe, {}, {filter}});
  }
  for (const std::string& filter : plan.reads) {
    if (reads.erase(filter) > 0) {
      ask({filter});
    }
  }
  return requests;
}

std::vector<Request> Subscriptions::on_replay_ended() {
  std::vector<Request> requests;
  for (const std::string& filter : std::exchange(replaying_, {})) {
    if (!standing_.contains(filter)) {
      requests.push_back({Request::Kind::unsubscribe, {}, {filter}});
    }
  }
  return requests;
}

void Subscriptions::forget_options() {
  for (auto& [filter, subscription] : standing_) {
    subscription = {};
  }
}

/// It knows only filters that end in "/#", as no others are asked to keep the flag.
bool Subscriptions::is_live_with_flag(const Message& message) const {
  for (std::size_t end = message.topic.size(); end > 0 && end != std::string::npos;
       end = message.topic.rfind('/', end - 1)) {
    const auto standing = standing_.find(message.topic.substr(0, end) + "/#");
    if (standing != standing_.end()) {
      return standing->second.keeps_retain_flag && !replaying_.contains(standing->first);
    }
  }
  return false;
}

bool Subscriptions::is_unexpected_replay(const Message& message) const {
  return replaying_.empty() && origin_of(message) == Origin::replay;
}

Origin Subscriptions::origin_of(const Message& message) const {
  if (!message.retained) {
    // Such a broker answers one new subscription with a replay for all of them.
    return style_ == ReplayStyle::without_flag && !replaying_.empty() ? Origin::replay_without_flag
                                                                      : Origin::live;
  }
  return style_ != ReplayStyle::standard ? Origin::replay_or_live
         : is_live_with_flag(message)    ? Origin::live_with_flag
                                         : Origin::replay;
}

}  // namespace mqtt
