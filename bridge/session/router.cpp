#include "bridge/session/router.hpp"

#include "protocol/text/text.hpp"

namespace bridge {
namespace {

void on_home_assistant_birth(const Router& to) {
  to.housekeeper.repeat_removals();
  for (auto& [id, publisher] : to.announcer.publishers()) {
    publisher.announce_discovery();
  }
}

void on_discovery(const Router& to, const std::string& id, const Message& message, Origin origin) {
  if (is_replay(origin)) {
    to.housekeeper.on_stored_discovery(id, message.payload);
  }
  // Deleting the device in Home Assistant blanks its topic; in some versions, so does deleting
  // one entity. It does so once for each entity, and if the device returned before the last, the
  // entities would get new ids.
  if (message.payload.empty()) {
    to.announcer.announce_again_soon(id, std::chrono::seconds(5));
  }
}

void on_info(const Router& to, const std::string& id, const Message& message, Origin origin) {
  const Publisher* publisher = to.announcer.find(id);
  if (publisher != nullptr && publisher->is_own_info(message.payload)) {
    to.housekeeper.on_info(id, publisher->claim());
    return;
  }
  auto claim = parse_info(id, message.payload);
  if (publisher != nullptr && claim && claim->bridge_id != to.topics.bridge_id()) {
    to.conflicts.on_claim(id, claim->bridge_id, !is_replay(origin));
    to.health.changed();
  } else if (publisher != nullptr && message.payload.empty()) {
    to.conflicts.release(id);
    to.announcer.announce_again_soon(id);
  }
  to.housekeeper.on_info(id, std::move(claim));
}

void on_stored_under_bridge(const Router& to, const std::string& id, const Message& message) {
  if (!protocol::is_identifier(id)) {
    return;
  }
  if (message.topic == to.topics.health_of(id)) {
    to.housekeeper.on_stored_health(id, message.payload);
  } else if (message.topic == to.topics.target_of(id) && to.announcer.find(id) != nullptr) {
    to.housekeeper.on_stored_target(id, message.payload);
  }
}

void on_bridge_message(const Router& to, const Topics::Parts& topic, const Message& message,
                       Origin origin) {
  const std::string rest = topic.rest.value_or("");
  const bool online = message.payload == "online";
  if (rest == "control") {
    to.control.on_message(message, origin);
  } else if (const std::size_t slash = rest.find('/'); slash != std::string::npos) {
    if (is_replay(origin)) {
      on_stored_under_bridge(to, rest.substr(slash + 1), message);
    }
  } else if (topic.kind != to.topics.bridge_id()) {
    for (const std::string& id : to.conflicts.on_availability(topic.kind, online)) {
      to.announcer.announce_again_soon(id);
    }
  } else if (!online && !is_replay(origin)) {
    to.declared_offline();
  }
}

}  // namespace

bool Router::route_command(const Message& message) const {
  const auto topic = topics.split(message.topic);
  if (!topic || topic->owner == "bridge" || (topic->kind != "set" && topic->kind != "get")) {
    return false;
  }
  if (Publisher* publisher = announcer.find(topic->owner)) {
    inbox.deliver(*publisher, *topic, message,
                  topic->kind == "set" ? subscriptions.origin_of_command(topic->owner, message)
                                       : subscriptions.origin_of(message));
  }
  return true;
}

void Router::route(const Message& message) const {
  if (route_command(message)) {
    return;
  }
  if (subscriptions.note(message)) {
    replayed_unasked();
  }
  const Origin origin = subscriptions.origin_of(message);
  const auto topic = topics.split(message.topic);
  if (topics.home_assistant().enabled && message.topic == topics.home_assistant().status_topic) {
    if (!is_replay(origin) && message.payload == "online") {
      on_home_assistant_birth(*this);
    }
  } else if (const auto id = topics.discovered_id(message.topic)) {
    on_discovery(*this, *id, message, origin);
  } else if (topic && topic->owner == "bridge") {
    on_bridge_message(*this, *topic, message, origin);
  } else if (topic && topic->kind == "info") {
    on_info(*this, topic->owner, message, origin);
  } else if (topic && topic->kind == "state" && is_replay(origin) &&
             announcer.find(topic->owner) != nullptr) {
    housekeeper.on_stored_state(topic->owner, message.payload);
  }
}

}  // namespace bridge
