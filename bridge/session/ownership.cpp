// How the session finds out whose the ids are, and what it does about that.
#include <utility>

#include "bridge/session/session.hpp"

namespace bridge {

void Session::on_info(const std::string& id, const mqtt::Message& message, mqtt::Origin origin) {
  Inventory& inventory = reconciler_.inventory();
  const Inventory::Entry* entry = inventory.find(id);
  // Our own info comes back without MQTT 5's No Local.
  if (entry != nullptr && entry->held.is_ours && is_info_of(topics_, message.payload)) {
    return;
  }
  auto claim = parse_info(id, message.payload);
  if (message.payload.empty()) {
    rivals_.on_claim_cleared(id);
    repeat_later(id);
    if (entry != nullptr && entry->unit == nullptr && entry->held.is_orphan(topics_)) {
      inventory.entries().erase(id);
      health_.report_soon();
    }
  }
  if (!claim) {
    return;
  }
  // Whether a bridge with our own id is running is for `namesakes_` to find out.
  const bool is_rivals = !claim->is_of(topics_) && claim->bridge_id != topics_.bridge_id();
  if (is_rivals && units_.contains(id) && rivals_.on_claim(id, *claim, origin, is_published(id))) {
    reconciler_.repeat(id, message.topic);
    client_.offer_more();
    repeat_later(id);
  }
  inventory.on_claim(id, std::move(*claim));
}

void Session::on_bridge_topic(const Topics::Parts& topic, const mqtt::Message& message,
                              mqtt::Origin origin) {
  const std::string& bridge_id = topic.kind;
  const bool is_ours = bridge_id == topics_.bridge_id();
  if (topic.rest == "control") {
    const Remark remark = parse_remark(message.payload);
    namesakes_.on_remark(bridge_id, remark, !mqtt::is_replay(origin));
    // Some brokers mark every message like a replay, and a needless answer does no harm.
    if (is_ours && (!mqtt::is_replay(origin) || (remark.say == "ask" && !remark.is_waiting))) {
      on_control(remark);
    }
    return;
  }
  if (topic.rest == "availability" || topic.rest == "health") {
    namesakes_.on_stored(bridge_id, message);
  }
  if (topic.rest == "availability" && is_ours) {
    on_own_availability(message.payload);
  } else if (topic.rest == "availability") {
    rivals_.on_availability(bridge_id, message.payload);
  } else if (is_ours && mqtt::is_replay(origin)) {
    reconciler_.inventory().on_stored(message);
  }
}

/// Anything but "online" is the last word of an earlier connection of ours, or of a namesake.
void Session::on_own_availability(const std::string& payload) {
  if (payload == "online" || !reconciler_.is_online()) {
    return;
  }
  if (namesakes_.has_been_asked()) {
    // It may have published, if our answer came late, or it is too old to give way.
    reconciler_.forget_holdings();
    subscribe();
  } else {
    reconciler_.repeat_availability();
    client_.offer_more();
  }
}

void Session::on_control(const Remark& remark) {
  if (remark.say == "ask" && is_published(remark.id)) {
    if (remark.is_waiting) {
      rivals_.on_asked(remark);
    } else {
      reconciler_.repeat(remark.id, topics_.of(remark.id, "info"));
      client_.offer_more();
    }
  } else if (remark.say == "forget") {
    if (remark.id.empty()) {
      mode_ = Mode::forgotten;
      stop_timers();
    }
    fleet_.forget(remark.id);
    subscribe();
  }
}

void Session::on_namesake(const Namesake& namesake) {
  has_given_way_ = true;
  // What the broker has under our projectors' ids may be the other bridge's.
  for (const auto& [id, unit] : units_) {
    fleet_.memory().set(id, &Record::has_imported, true);
  }
  // Only a bridge that has published under the id says farewell under it.
  if (!namesakes_.has_id()) {
    mode_ = Mode::forgotten;
  }
  give_way_(namesake);
}

void Session::on_withheld(const std::string& id) {
  // What the broker has under this id is another projector's.
  fleet_.memory().set(id, &Record::has_imported, true);
  reconciler_.withhold(id);
  health_.report_soon();
  client_.offer_more();
}

/// Call after anything that may have raised a doubt, or ended one.
void Session::settle_ids() {
  if (mode_ == Mode::active && client_.connection().stage() == mqtt::Connection::Stage::running &&
      !(has_reading_to_announce_ && read_more())) {
    namesakes_.ask();
    rivals_.ask();
    if (has_reading_to_announce_ && !namesakes_.is_in_doubt() && !rivals_.is_any_in_doubt()) {
      announce();
    }
  }
  release_held_commands();
}

void Session::announce() {
  Memory& memory = fleet_.memory();
  Inventory& inventory = reconciler_.inventory();
  has_reading_to_announce_ = false;
  has_had_id_ = is_announcing_ = true;
  namesakes_.take_id(memory.records());
  // A removal counts as done only once a later reading has found nothing.
  for (const auto& [id, entry] : inventory.entries()) {
    if (entry.stage == Inventory::Stage::reading && !entry.held.is_ours &&
        memory.records().contains(id) && !memory.records().at(id).is_configured) {
      memory.set(id, &Record::may_be_on_broker, false);
    }
  }
  for (const std::string& orphan : inventory.orphans()) {
    if (logged_orphans_.insert(orphan).second) {
      base::log::warning(orphan);
    }
  }
  reconciler_.finish_reading();
  client_.offer_more();
}

bool Session::is_published(const std::string& id) {
  const Inventory::Entry* entry = reconciler_.inventory().find(id);
  return entry != nullptr && entry->unit != nullptr && entry->stage == Inventory::Stage::published;
}

bool Session::may_not_be_ours(const std::string& id) const {
  return rivals_.is_in_doubt(id) || (!has_had_id_ && namesakes_.is_in_doubt());
}

void Session::release_held_commands() {
  for (Delivery& held : std::exchange(held_, {})) {
    deliver(std::move(held));
  }
}

}  // namespace bridge
