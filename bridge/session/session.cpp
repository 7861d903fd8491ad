#include "bridge/session/session.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <utility>

#include "bridge/mqtt/paho.hpp"
#include "config/load.hpp"

namespace bridge {
namespace {

using namespace std::chrono_literals;
using protocol::Json;

/// A bridge with our id has this long to speak up before we take its projectors for our ghosts.
constexpr auto twin_patience = 1s;
/// After an outage, the twin may still be waiting to reconnect.
constexpr auto twin_patience_after_outage = 10s;
constexpr auto mend_delay = 1s;
constexpr auto farewell_patience = 1500ms;

}  // namespace

Session::Session(protocol::EventLoop& loop, const config::Config& config, const Units& units,
                 protocol::Time started, OnForget on_forget)
    : mqtt_(config.mqtt),
      home_assistant_(config.home_assistant),
      units_(units),
      on_forget_(std::move(on_forget)),
      topics_(config),
      client_(loop, paho_transport(loop), mqtt_, topics_.of_bridge("availability"),
              {.connected = [this] { on_connected(); },
               .fault =
                   [this](const BrokerFault& fault) { outage_.report(fault.cause, fault.message); },
               .message = [this](const Message& message) { on_message(message); }}),
      housekeeper_(client_, topics_, units),
      rivals_(topics_.bridge_id()),
      health_(loop, client_, topics_.of_bridge("health"), config.bridge.health_interval,
              {units, rivals_, started}),
      ghost_timer_(loop,
                   [this] {
                     if (!rivals_.has_twin() && !retired_) {
                       housekeeper_.remove_ghosts();
                     }
                   }),
      mend_timer_(loop, [this] { mend(); }),
      close_timer_(loop,
                   [this] {
                     client_.when_drained(nullptr);
                     std::exchange(closed_, nullptr)();
                   }),
      removes_ghosts_(config.lists_every_projector) {}

Publisher* Session::publisher_of(const std::string& id) {
  const auto found = publishers_.find(id);
  return found != publishers_.end() ? &found->second : nullptr;
}

void Session::attach(Unit& unit) {
  publishers_.erase(unit.config().id);
  publishers_.try_emplace(unit.config().id, client_, topics_, unit, home_assistant_.enabled);
}

void Session::detach(const Unit& unit) {
  const std::string& id = unit.config().id;
  publishers_.erase(id);
  // An empty info makes the other bridge announce the projector anew.
  if (rivals_.release(id)) {
    client_.retain(topics_.of(id, "info"), "");
  }
  client_.unsubscribe(topics_.of(id, "set/#"));
  client_.unsubscribe(topics_.of(id, "get/#"));
}

void Session::clear(const Unit& unit, bool discovery_too) {
  const std::string& id = unit.config().id;
  Claim claim{.discovery_topic = discovery_too ? publisher_of(id)->discovery_topic() : ""};
  for (const protocol::Setting& setting : unit.config().model->settings) {
    claim.settings.push_back(setting.name);
  }
  clear_topics(client_, topics_, id, claim);
}

void Session::inherit(std::vector<Message> results) {
  for (Message& result : results) {
    client_.send_event(std::move(result.topic), std::move(result.payload));
  }
}

void Session::on_connected() {
  client_.stay_alert(mqtt_.low_latency);
  health_.stop();
  after_outage_ = outage_.end();
  log::info(fmt::format("Connected{} to the broker at {} as the bridge \"{}\".",
                        after_outage_ && client_.connections() > 1 ? " again" : "",
                        to_string(mqtt_.url), topics_.bridge_id()));
  announced_ = false;
  for (auto& [id, publisher] : publishers_) {
    publisher.hold();
  }
  if (!retired_) {
    resurvey();
  }
}

void Session::resurvey() {
  retired_ = false;
  ghost_timer_.at(protocol::never);
  client_.when_ready_for_more(nullptr);
  housekeeper_.start_survey();
  rivals_.forget_twin();
  std::vector<Subscription> subscriptions{{topics_.of_bridge("control"), mqtt_.qos}};
  for (const auto& [id, publisher] : publishers_) {
    subscriptions.insert(subscriptions.end(), {{topics_.of(id, "set/#"), mqtt_.qos},
                                               {topics_.of(id, "get/#"), mqtt_.qos}});
    if (!publisher.announced()) {
      subscriptions.push_back({topics_.of(id, "state")});
    }
  }
  subscriptions.insert(subscriptions.end(),
                       {{topics_.any_bridge_availability()}, {topics_.of("+", "info")}});
  if (home_assistant_.enabled) {
    subscriptions.insert(subscriptions.end(),
                         {{home_assistant_.status_topic}, {topics_.any_discovery()}});
  }
  client_.subscribe(subscriptions, [this] { on_surveyed(); });
}

void Session::on_surveyed() {
  if (retired_) {
    return;
  }
  say("hello");
  announce_next();
}

/// One projector at a time: all of them at once would hold every document in memory.
void Session::announce_next() {
  if (retired_) {
    return;
  }
  for (auto& [id, publisher] : publishers_) {
    if (publisher.announced()) {
      continue;
    }
    client_.unsubscribe(topics_.of(id, "state"));
    housekeeper_.take_over(*units_.at(id), publisher);
    publisher.announce();
    client_.when_ready_for_more([this] { announce_next(); });
    return;
  }
  if (removes_ghosts_) {
    ghost_timer_.after(std::exchange(after_outage_, false) ? twin_patience_after_outage
                                                           : twin_patience);
  }
  const bool was_announced = std::exchange(announced_, true);
  health_.start();
  // Last, so that nobody takes the state of an earlier run for the present.
  if (!was_announced) {
    client_.retain(topics_.of_bridge("availability"), "online");
  }
}

void Session::on_message(const Message& message) {
  if (retired_) {
    return;
  }
  if (home_assistant_.enabled && message.topic == home_assistant_.status_topic) {
    if (!message.retained && message.payload == "online") {
      on_home_assistant_birth();
    }
  } else if (const auto id = topics_.discovered_id(message.topic)) {
    if (message.retained) {
      housekeeper_.on_retained_discovery(*id, message.payload, publisher_of(*id));
    }
    // Deleting the device in Home Assistant blanks its topic; in some versions, so does deleting
    // one entity.
    if (message.payload.empty()) {
      mend_soon(*id);
    }
  } else if (const auto parts = topics_.split(message.topic)) {
    if (parts->owner == "bridge") {
      on_bridge_message(*parts, message);
    } else {
      on_projector_message(*parts, message);
    }
  }
}

void Session::on_projector_message(const Topics::Parts& topic, const Message& message) {
  const std::string& id = topic.owner;
  const bool ours = publishers_.contains(id);
  if (topic.kind == "info") {
    auto claim = parse_info(id, message.payload);
    if (ours && claim && claim->bridge_id != topics_.bridge_id()) {
      rivals_.on_claim(id, claim->bridge_id, !message.retained);
      health_.changed();
    } else if (ours && message.payload.empty()) {
      rivals_.release(id);
      mend_soon(id);
    }
    housekeeper_.on_info(id, std::move(claim));
  } else if (ours && topic.kind == "state") {
    if (message.retained) {
      housekeeper_.on_retained_state(id, message.payload);
    }
  } else if (ours) {
    inbox_.deliver(*units_.at(id), *publisher_of(id), topic, message);
  }
}

void Session::on_bridge_message(const Topics::Parts& topic, const Message& message) {
  const bool online = message.payload == "online";
  if (topic.rest == "control") {
    if (!message.retained) {
      on_control(message.payload);
    }
  } else if (topic.kind != topics_.bridge_id()) {
    for (const std::string& id : rivals_.on_availability(topic.kind, online)) {
      mend_soon(id);
    }
  } else if (announced_ && !online && !message.retained) {
    // The last will of a twin, or of our own run before a power cut.
    client_.retain(message.topic, "online");
    if (!rivals_.has_twin()) {
      return;
    }
    rivals_.forget_twin();
    for (const auto& [id, publisher] : publishers_) {
      mend_soon(id);
    }
  }
}

void Session::say(std::string_view word) {
  const Json message{
      {"say", word}, {"from", client_.instance()}, {"host", config::Environment::of_process().host_name}};
  client_.send_in_order(topics_.of_bridge("control"), protocol::dump_json(message));
}

void Session::on_control(const std::string& payload) {
  const Json message = parse_object(payload);
  const std::string word = text_member(message, "say");
  if (word == "forget") {
    const std::string id = text_member(message, "id");
    if (id.empty()) {
      retired_ = true;
      announced_ = false;
      health_.stop();
    }
    on_forget_(id);
  } else if ((word == "hello" || word == "here") && text_member(message, "from") != client_.instance()) {
    rivals_.on_twin(text_member(message, "host"));
    if (word == "hello") {
      say("here");
    }
  }
  health_.changed();
}

void Session::on_home_assistant_birth() {
  housekeeper_.repeat_removals([this](const std::string& id) { return publisher_of(id); });
  for (auto& [id, publisher] : publishers_) {
    publisher.announce_discovery();
  }
}

void Session::mend_soon(const std::string& projector_id) {
  if (!publishers_.contains(projector_id)) {
    return;
  }
  to_mend_.insert(projector_id);
  if (!mend_timer_.pending()) {
    mend_timer_.after(mend_delay);
  }
}

void Session::mend() {
  for (const std::string& id : std::exchange(to_mend_, {})) {
    Publisher* publisher = publisher_of(id);
    if (publisher != nullptr && publisher->announced()) {
      publisher->announce();
    }
  }
  health_.changed();
}

void Session::on_changed(Unit& unit) {
  Publisher* publisher = publisher_of(unit.config().id);
  if (publisher != nullptr && client_.connected() && publisher->update()) {
    health_.changed();
  }
}

void Session::on_result(Unit& unit, const protocol::Result& result) {
  if (Publisher* publisher = publisher_of(unit.config().id)) {
    publisher->publish_result(result);
  }
}

void Session::close(Farewell farewell, std::function<void()> closed) {
  health_.stop();
  if (!std::exchange(retired_, true)) {
    client_.retain(topics_.of_bridge("availability"), farewell.clear_bridge ? "" : "offline");
    if (farewell.clear_bridge) {
      client_.retain(topics_.of_bridge("health"), "");
    }
  }
  for (auto& [id, publisher] : publishers_) {
    publisher.hold();
    if (farewell.clear_projectors) {
      clear(*units_.at(id), farewell.clear_discovery);
    } else {
      client_.retain(topics_.of(id, "availability"), "offline");
    }
  }
  closed_ = std::move(closed);
  close_timer_.after(farewell_patience);
  client_.when_drained([this] { close_timer_.after({}); });
}

}  // namespace bridge
