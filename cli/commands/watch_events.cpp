#include "cli/commands/watch_events.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <utility>

#include "bridge/topics/payloads.hpp"
#include "cli/terminal/console.hpp"

namespace cli {
namespace {

using base::Json;

std::string shown_member(const Json& event, const char* key) {
  const Json value = event.value(key, Json());
  return value.is_null()     ? "unknown"
         : value.is_string() ? printable(value.get<std::string>())
                             : printable(base::dump_json(value));
}

std::string describe_result(const Json& event) {
  std::string text = event["event"] == "alert" ? "alert" : "command";
  for (const char* key : {"name", "value"}) {
    if (!event.value(key, Json()).is_null()) {
      text.append(" ").append(shown_member(event, key));
    }
  }
  text += ": " + coloured_state(shown_member(event, "status"));
  const std::string error = printable(base::text_member(event, "error"));
  return error.empty() ? text : text + ". " + error;
}

}  // namespace

std::vector<Json> WatchEvents::of(const bridge::Topics& topics, const mqtt::Message& message) {
  const std::string id = topics.projector_of(message.topic);
  const auto event = [&](const char* kind, const Json& members) {
    Json whole{{"projector", id}, {"event", kind}};
    whole.update(members);
    return std::vector<Json>(1, whole);
  };
  if (message.topic == topics.of_bridge("availability")) {
    return is_new(message.topic, message.payload)
               ? event("bridge", {{"projector", nullptr}, {"online", message.payload == "online"}})
               : std::vector<Json>{};
  }
  if (message.topic == topics.of(id, "availability") && is_new(message.topic, message.payload)) {
    return event("availability", {{"online", message.payload == "online"}});
  }
  if (message.topic == topics.of(id, "state")) {
    return changes_in(id, message.payload);
  }
  if (message.topic == topics.of(id, "result") || message.topic == topics.of(id, "result/alert")) {
    // Any client may publish here, and must not pass for another kind of event.
    Json result = base::parse_object(message.payload);
    for (const char* own_key : {"time", "projector", "event"}) {
      result.erase(own_key);
    }
    return event(message.topic.ends_with("/alert") ? "alert" : "result", result);
  }
  if (message.topic == topics.health_of(id)) {
    const Json health = base::parse_object(message.payload);
    const std::string link = base::text_member(health, "link");
    const bool has_fault = link == "down" || link == "silent";
    if (is_new(message.topic, link) && !link.empty()) {
      return event("link", {{"link", link},
                            {"error", has_fault ? health.value("last_error", Json()) : Json()}});
    }
  }
  return {};
}

bool WatchEvents::is_new(const std::string& key, const std::string& value) {
  return std::exchange(last_values_[key], value) != value;
}

std::vector<Json> WatchEvents::changes_in(const std::string& id, const std::string& payload) {
  const bool is_first = !last_states_.contains(id);
  const Json before = base::parse_object(std::exchange(last_states_[id], payload));
  const Json now = base::parse_object(payload);
  std::vector<Json> events;
  for (const auto& member : now.items()) {
    // All of the first state would push what the user came for off the screen.
    const bool is_wanted = !is_first || member.key() == "power" || member.key() == "status";
    if (is_wanted && member.value() != before.value(member.key(), Json())) {
      events.push_back({{"projector", id},
                        {"event", "state"},
                        {"name", member.key()},
                        {"value", member.value()}});
    }
  }
  return events;
}

std::string describe_event(const Json& event) {
  const std::string kind = base::text_member(event, "event");
  const auto online = [&] {
    return coloured_state(event["online"] == true ? "online" : "offline");
  };
  if (kind == "bridge") {
    return "The bridge is " + online() + ".";
  }
  const std::string id = shown_member(event, "projector");
  if (kind == "availability") {
    return fmt::format("{}: availability is {}", id, online());
  }
  if (kind == "state") {
    return fmt::format("{}: {} is {}", id, shown_member(event, "name"),
                       coloured_state(shown_member(event, "value")));
  }
  if (kind == "link") {
    const std::string error = printable(base::text_member(event, "error"));
    return fmt::format("{}: link is {}{}", id, coloured_state(shown_member(event, "link")),
                       error.empty() ? "" : ". " + error);
  }
  return fmt::format("{}: {}", id, describe_result(event));
}

}  // namespace cli
