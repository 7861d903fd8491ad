#include "bridge/session/reconciler.hpp"

#include <algorithm>
#include <utility>

#include "discovery/document.hpp"

namespace bridge {
namespace {

using Stage = Inventory::Stage;

void append(std::vector<mqtt::Message>& messages, std::vector<mqtt::Message> more) {
  std::ranges::move(more, std::back_inserter(messages));
}

std::string take_first(std::set<std::string>& ids) { return ids.extract(ids.begin()).value(); }

}  // namespace

void Reconciler::forget_holdings() {
  inventory_.forget_holdings();
  own_held_ = {};
  has_read_ = false;
  online_.reset();
}

void Reconciler::finish_reading() {
  for (const std::string& id : inventory_.unconfigured()) {
    queue_removal(id, *inventory_.find(id));
  }
  for (auto& [id, entry] : inventory_.entries()) {
    if (entry.stage == Stage::reading) {
      entry.stage = Stage::read;
      repeat(id, Detail::discovery);
    }
  }
  has_read_ = true;
  on_health_due(false);
}

void Reconciler::attach(Unit& unit) {
  Inventory::Entry& entry = inventory_.find_or_add(unit.config().id);
  entry.unit = &unit;
  entry.stage = Stage::unread;
}

void Reconciler::remove(const std::string& id) {
  Inventory::Entry& entry = inventory_.find_or_add(id);
  const Unit* unit = std::exchange(entry.unit, nullptr);
  entry.payloads.reset();
  if (unit == nullptr || !entry.held.is_ours) {
    // It has to be read first, and then goes with the leftovers of earlier runs.
    entry.stage = Stage::unread;
    return;
  }
  if (!entry.held.claim->discovery_topic.empty()) {
    entry.old_entities = {discovery::device_document(device_of(topics_, *unit))};
  }
  queue_removal(id, entry);
}

void Reconciler::withhold(const std::string& id) {
  inventory_.entries().erase(id);
  inventory_.find_or_add(id).stage = Stage::published;
  if (has_read_) {
    backlog_.insert(id);
  }
}

void Reconciler::queue_removal(const std::string& id, Inventory::Entry& entry) {
  if (entry.held.is_ours && !backlog_.contains(id)) {
    base::log::info(id + ": No longer configured; removing its topics and entities.");
  }
  entry.stage = Stage::published;
  backlog_.insert(id);
}

void Reconciler::set_online(bool online) {
  online_ = online;
  has_own_changes_ = true;
}

void Reconciler::leave(Farewell farewell) {
  farewell_ = std::move(farewell);
  set_online(false);
  changed_.clear();
  for (auto& [id, entry] : inventory_.entries()) {
    if (entry.unit != nullptr) {
      backlog_.insert(id);
    }
  }
}

void Reconciler::on_changed(const Unit& unit, const Unit::News& news) {
  const std::string& id = unit.config().id;
  Inventory::Entry* entry = inventory_.find(id);
  if (entry == nullptr || entry->unit != &unit) {
    return;
  }
  entry->revisions.health += news.link ? 1 : 0;
  if (entry->stage != Stage::published) {
    return;
  }
  if (news.link || news.values) {
    changed_.insert(id);
  }
  // One round of reads can reveal several things, and the description is large.
  if (!unit.engine().refreshing()) {
    const Digest description = digest_of_firmware(unit);
    if (std::exchange(entry->revisions.description, description) != description) {
      backlog_.insert(id);
    }
  }
}

void Reconciler::set_paused(const std::string& id, bool is_paused) {
  if (is_paused) {
    paused_.insert(id);
  } else if (paused_.erase(id) > 0) {
    changed_.insert(id);
  }
}

void Reconciler::on_health_due(bool of_each_projector) {
  is_health_due_ = has_own_changes_ = true;
  for (auto& [id, entry] : inventory_.entries()) {
    if (of_each_projector && entry.unit != nullptr) {
      ++entry.revisions.health;
      backlog_.insert(id);
    }
  }
}

void Reconciler::repeat(const std::string& id, const std::string& topic) {
  if (Inventory::Entry* entry = inventory_.find(id)) {
    entry->held.forget_payload(topic);
    changed_.insert(id);
  }
}

void Reconciler::repeat(const std::string& id, Detail up_to) {
  Inventory::Entry* entry = inventory_.find(id);
  if (entry == nullptr || entry->unit == nullptr) {
    return;
  }
  const std::string document = topics_.discovery(id);
  for (Holdings::Topic& topic : entry->held.topics) {
    if (up_to == Detail::discovery || topic.name != document) {
      topic.digest = unknown_payload;
    }
  }
  (up_to == Detail::discovery ? backlog_ : changed_).insert(id);
}

void Reconciler::repeat_availability() {
  own_held_.forget_payload(topics_.of_bridge("availability"));
  has_own_changes_ = true;
}

void Reconciler::on_home_assistant_started() {
  repeat_availability();
  on_health_due(false);
  for (auto& [id, entry] : inventory_.entries()) {
    repeat(id, Detail::discovery);
    if (entry.old_entities.removal == OldEntities::Removal::sent) {
      entry.old_entities.removal = OldEntities::Removal::to_repeat;
      backlog_.insert(id);
    }
  }
}

std::vector<mqtt::Message> Reconciler::next() {
  std::vector<mqtt::Message> messages;
  // The bridge's health goes first, as it names the projectors whose topics are about to exist.
  if (has_own_changes_) {
    messages = step_for_bridge();
  }
  if (!changed_.empty()) {
    const auto following = changed_.upper_bound(last_changed_);
    last_changed_ = following != changed_.end() ? *following : *changed_.begin();
    append(messages, changes_of(last_changed_));
  }
  if (!backlog_.empty()) {
    append(messages, step(take_first(backlog_), Detail::discovery));
  }
  return messages;
}

std::vector<mqtt::Message> Reconciler::changes_of(const std::string& id) {
  const bool is_due = changed_.erase(id) > 0 && !paused_.contains(id);
  const Inventory::Entry* entry = is_due ? inventory_.find(id) : nullptr;
  return entry != nullptr && entry->stage == Stage::published ? step(id, Detail::values)
                                                              : std::vector<mqtt::Message>();
}

std::vector<mqtt::Message> Reconciler::step(const std::string& id, Detail up_to) {
  Inventory::Entry* entry = inventory_.find(id);
  if (entry == nullptr || (entry->unit == nullptr && entry->stage != Stage::published)) {
    return {};
  }
  if (entry->unit != nullptr && !farewell_) {
    if (entry->stage < Stage::read) {
      return {};
    }
    if (entry->stage == Stage::read) {
      entry->import_payloads();
      entry->revisions.description = digest_of_firmware(*entry->unit);
      entry->held.claim = claim_of(topics_, entry->unit->config());
      entry->held.is_ours = true;
      entry->stage = Stage::published;
    }
  }
  const bool is_orphan = entry->unit == nullptr && entry->payloads.has_value();
  const Situation situation{topics_,          id,
                            entry->unit,      farewell_ ? &*farewell_ : nullptr,
                            entry->revisions, is_orphan ? &*entry->payloads : nullptr};
  std::vector<mqtt::Message> messages;
  if (up_to == Detail::discovery && !farewell_) {
    messages = remove_entities(situation, entry->old_entities);
  }
  append(messages, close_difference(what_to_retain(situation, entry->held), entry->held, up_to));
  if (entry->unit == nullptr && !is_orphan) {
    entry->held = {};
    if (entry->old_entities.document.empty()) {
      inventory_.entries().erase(id);
    }
  }
  return messages;
}

std::vector<mqtt::Message> Reconciler::step_for_bridge() {
  std::vector<Retained> wanted{{topics_.of_bridge("health")}, {topics_.of_bridge("availability")}};
  if (is_health_due_ && has_read_ && !farewell_) {
    own_held_.forget_payload(wanted.front().topic);
    wanted.front() = retained_text(wanted.front().topic, write_health_());
  }
  is_health_due_ = has_own_changes_ = false;
  if (online_) {
    wanted.back() = retained_text(wanted.back().topic, *online_ ? "online" : "offline");
  }
  if (farewell_ && farewell_->clear_bridge) {
    own_held_ = {{{wanted.back().topic}, {wanted.front().topic}}};
    wanted.clear();
  }
  return close_difference(std::move(wanted), own_held_);
}

}  // namespace bridge
