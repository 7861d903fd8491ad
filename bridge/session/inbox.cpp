#include "bridge/session/inbox.hpp"

#include "base/bad_input.hpp"
#include "base/text.hpp"

namespace bridge {
namespace {

constexpr std::size_t most_warnings = 20;
/// To explain a mistake takes far longer than to send it, and all later commands wait meanwhile.
constexpr std::size_t most_mistakes_a_second = 100;

Inbox::Contents parse_get(const protocol::Model& model, const std::optional<std::string>& name) {
  try {
    const protocol::Setting* setting = name ? &model.at(*name) : nullptr;
    if (setting != nullptr && !setting->has_state()) {
      return {{.rejections = {rejection(*name, setting->name + " has no value to read.",
                                        protocol::Reason::nothing_to_read)}}};
    }
    return {.read = setting};
  } catch (const base::BadInput& error) {
    return {{.rejections = {
                 rejection(name.value_or(""), error.what(), protocol::Reason::unknown_setting)}}};
  }
}

}  // namespace

bool Inbox::ignores(const Topics::Parts& topic, const mqtt::Message& message, mqtt::Origin origin) {
  // An empty message with the flag only clears a retained command, which is what we ask for.
  const bool clears = origin != mqtt::Origin::live && message.payload.empty();
  if ((mqtt::is_replay(origin) || refuses(origin)) && !clears) {
    warn_once(message.topic, origin);
  }
  return mqtt::is_replay(origin) || (clears && topic.kind == "set");
}

Inbox::Contents Inbox::open(const config::Projector& projector, const Topics::Parts& topic,
                            const mqtt::Message& message, mqtt::Origin origin, base::Time now) {
  if (topic.kind != "set") {
    return parse_get(*projector.model, topic.rest);
  }
  std::size_t& mistakes = recent_mistakes(projector.id, now);
  Requests requests = parse_set(projector, topic.rest, message.payload,
                                mistakes < most_mistakes_a_second ? FaultyScene::answer_each_setting
                                                                  : FaultyScene::take_only_power);
  mistakes += requests.rejections.size();
  if (refuses(origin)) {
    requests.reject_all(
        protocol::Reason::retain_flag,
        "It carries the retain flag, so it may be an old one. Publish it without the flag.");
  }
  return {std::move(requests)};
}

bool Inbox::refuses(mqtt::Origin origin) const {
  return origin == mqtt::Origin::live_with_flag && refuses_retained_commands_;
}

std::size_t& Inbox::recent_mistakes(const std::string& id, base::Time now) {
  if (now >= second_ends_) {
    second_ends_ = now + std::chrono::seconds(1);
    mistakes_.clear();
  }
  return mistakes_[id];
}

void Inbox::warn_once(const std::string& topic, mqtt::Origin origin) {
  if (warned_of_.size() >= most_warnings || !warned_of_.emplace(topic, origin).second) {
    return;
  }
  const std::string name = base::quote(topic);
  if (origin == mqtt::Origin::replay) {
    base::log::warning(
        "Ignoring the retained command on " + name +
        ". Publish commands without the retain flag. To clear this one, publish an empty "
        "retained message there, as \"mosquitto_pub -r -n -t TOPIC\" does.");
  } else if (origin == mqtt::Origin::replay_or_live) {
    base::log::warning(
        "Ignoring the command on " + name +
        ", as this broker marks it like a replay of an old one. If it was new, switch "
        "off publishAllOnStart in ioBroker, and switch on noRetain.");
  } else if (origin == mqtt::Origin::replay_without_flag) {
    base::log::warning(
        "Ignoring the command on " + name +
        ", as this broker replays old commands as if they were new. In ioBroker, switch "
        "off publishOnSubscribe and publishAllOnStart.");
  } else {
    base::log::warning(
        "Refusing the command on " + name +
        ", as it carries the retain flag, and may be an old one from a linked broker. "
        "Publish commands without the flag, or set mqtt.retained_commands to run.");
  }
}

}  // namespace bridge
