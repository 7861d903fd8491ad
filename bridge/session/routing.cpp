// What the session does with each message from the broker.
#include <nlohmann/json.hpp>

#include "bridge/session/session.hpp"

namespace bridge {

void Session::on_message(const Message& message) {
  const Origin origin = client_.connection().subscriptions().origin_of(message);
  const auto topic = topics_.split(message.topic);
  const bool is_for_bridge = topic && topic->owner == "bridge";
  if (topic && !is_for_bridge && (topic->kind == "set" || topic->kind == "get")) {
    if (const auto unit = units_.find(topic->owner); unit != units_.end()) {
      on_command(*unit->second, *topic, message, origin);
    }
    return;
  }
  if (mode_ != Mode::active) {
    return;
  }
  if (topics_.home_assistant().enabled && message.topic == topics_.home_assistant().status_topic) {
    if (!is_replay(origin) && message.payload == "online") {
      reconciler_.on_home_assistant_started();
    }
  } else if (const auto id = topics_.discovered_id(message.topic); id && message.payload.empty()) {
    // Deleting the device in Home Assistant blanks its topic; in some versions, so does deleting
    // one entity. It does so once for each entity, and if the device returned before the last, the
    // entities would get new ids.
    repeat_later(*id, std::chrono::seconds(5));
  } else if (is_for_bridge && topic->rest == "availability") {
    on_availability(topic->kind, message, origin);
  } else if (topic && !is_for_bridge && topic->kind == "info") {
    on_info(topic->owner, message, origin);
  } else if (is_replay(origin)) {
    reconciler_.on_stored(message);
  } else if (message.topic == topics_.of_bridge("control")) {
    on_control(message);
  }
}

void Session::on_command(Unit& unit, const Topics::Parts& topic, const Message& message,
                         Origin origin) {
  Inbox::Orders orders = inbox_.open(unit.config(), topic, message, origin);
  for (const protocol::Result& result : orders.rejections) {
    log::debug(unit.config().id + ": Rejected: " + result.error);
    unit.projector().count_rejection();
    on_result(unit, result);
  }
  if (orders.read) {
    open_reads_[&unit].insert(*orders.read);
    unit.projector().refresh(*orders.read);
  } else if (!orders.commands.empty()) {
    unit.projector().submit(std::move(orders.commands));
  }
}

void Session::on_info(const std::string& id, const Message& message, Origin origin) {
  const bool is_configured = units_.contains(id);
  // Our own info comes back without MQTT 5's No Local, and is replayed for two filters.
  if (is_configured && reconciler_.knows_claim(id) &&
      message.payload.find(R"("bridge_id":")" + topics_.bridge_id() + '"') != std::string::npos) {
    return;
  }
  auto claim = parse_info(id, message.payload);
  if (is_configured && claim && claim->bridge_id != topics_.bridge_id()) {
    others_.on_claim(id, claim->bridge_id, !is_replay(origin));
    report_health_soon();
    if (!is_replay(origin) && reconciler_.is_online()) {
      reconciler_.repeat_availability();
    }
  } else if (is_configured && message.payload.empty()) {
    others_.release(id);
    report_health_soon();
    repeat_later(id);
  }
  reconciler_.on_claim(id, std::move(claim));
}

void Session::on_availability(const std::string& bridge_id, const Message& message, Origin origin) {
  if (bridge_id != topics_.bridge_id()) {
    const auto before = std::pair(others_.conflicts(), others_.leftovers());
    for (const std::string& id :
         others_.on_availability(bridge_id, message.payload, !is_replay(origin))) {
      repeat_later(id);
    }
    if (before != std::pair(others_.conflicts(), others_.leftovers())) {
      report_health_soon();
    }
  } else if (message.payload != "online" && !is_replay(origin) && reconciler_.is_online()) {
    // This is the last will of a bridge with our id, or of our own run before a power cut.
    reconciler_.repeat_availability();
    if (others_.bridge_id_is_shared()) {
      others_.forget_same_bridge_id();
      report_health_soon();
      for (const auto& [id, unit] : units_) {
        repeat_later(id);
      }
    }
  }
}

void Session::on_control(const Message& message) {
  const protocol::Json said = parse_object(message.payload);
  const std::string word = text_member(said, "say");
  if (word == "forget") {
    const std::string id = text_member(said, "id");
    if (id.empty()) {
      mode_ = Mode::forgotten;
      stop_timers();
    }
    on_forget_(id);
    subscribe(false);
  } else if ((word == "hello" || word == "here") &&
             text_member(said, "from") != client_.instance()) {
    others_.on_same_bridge_id(text_member(said, "host"));
    report_health_soon();
    if (word == "hello") {
      say("here");
    }
  }
}

void Session::say(std::string_view word) {
  client_.publish(
      {topics_.of_bridge("control"),
       protocol::dump_json({{"say", word}, {"from", client_.instance()}, {"host", host_name_}})});
}

/// For a projector whose topics someone else is overwriting or clearing, once they have finished.
void Session::repeat_later(const std::string& id, protocol::Duration pause) {
  if (units_.contains(id)) {
    overwritten_.insert(id);
    repeat_at_ = std::max(repeat_at_, runtime_.now() + pause);
    repeat_timer_.at(repeat_at_);
  }
}

}  // namespace bridge
