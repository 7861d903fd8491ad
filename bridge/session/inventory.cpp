#include "bridge/session/inventory.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/text.hpp"
#include "bridge/topics/health_payload.hpp"
#include "discovery/document.hpp"

namespace bridge {

void Inventory::Entry::import_payloads() {
  if (const auto found = std::exchange(payloads, std::nullopt)) {
    // Another installation had another projector, for all that we know.
    const bool is_the_same = !held.claim || (held.claim->model == unit->config().model->name &&
                                             (held.is_ours || held.claim->installation.empty()));
    unit->import_once(is_the_same ? recollection_of(*found) : protocol::Recollection());
  }
}

Inventory::Entry* Inventory::find(const std::string& id) {
  const auto found = entries_.find(id);
  return found != entries_.end() ? &found->second : nullptr;
}

Inventory::Entry& Inventory::find_or_add(const std::string& id) {
  Entry& entry = entries_[id];
  for (const std::string& topic : topics_.under_bridge(id)) {
    entry.held.add(topic);
  }
  return entry;
}

std::vector<std::string> Inventory::unconfigured() const {
  std::vector<std::string> ids;
  for (const auto& [id, entry] : entries_) {
    if (entry.unit == nullptr && !entry.held.topics.empty()) {
      ids.push_back(id);
    }
  }
  return ids;
}

void Inventory::forget_holdings() {
  has_searched_ = false;
  for (auto& [id, entry] : entries_) {
    // One without topics has been removed, and is kept only for its old entities.
    if (!std::exchange(entry.held, {}).topics.empty()) {
      find_or_add(id).stage = Stage::unread;
    }
  }
}

/// Some brokers replay nothing to a filter with a wildcard. So whatever can be named is read by
/// its name. The store names our own projectors, and the bridge's health those of its last run.
std::vector<std::string> Inventory::start_reading(const Records& records) {
  std::vector<std::string> reads;
  if (!std::exchange(has_searched_, true)) {
    reads = {topics_.of_bridge("health"), topics_.health_of("+")};
    for (const auto& [id, record] : records) {
      if (record.may_be_on_broker && !record.is_configured) {
        find_or_add(id).stage = Stage::unread;
      }
    }
  }
  for (auto& [id, entry] : entries_) {
    if (entry.stage == Stage::unread) {
      entry.stage = Stage::reading;
      entry.payloads.reset();
      reads.push_back(topics_.of(id, "info"));
      if (topics_.home_assistant().enabled) {
        reads.push_back(topics_.discovery(id));
      }
    }
    const bool needs_payloads =
        entry.unit != nullptr ? !entry.unit->has_imported() : entry.held.is_orphan(topics_);
    if (entry.stage == Stage::reading && needs_payloads && !entry.payloads) {
      entry.payloads.emplace();
      reads.insert(reads.end(),
                   {topics_.of(id, "state"), topics_.target_of(id), topics_.health_of(id)});
    }
  }
  return reads;
}

std::vector<std::string> Inventory::orphans() const {
  std::vector<std::string> sentences;
  for (const auto& [id, entry] : entries_) {
    if (entry.unit == nullptr && entry.held.is_orphan(topics_)) {
      sentences.push_back(fmt::format(
          "The projector {0} was left on the broker by another bridge with our bridge id, so it "
          "shows as offline. If it is gone for good, remove it with \"projector-bridge forget "
          "--bridge={1} {0}\".",
          id, topics_.bridge_id()));
    }
  }
  return sentences;
}

void Inventory::on_claim(const std::string& id, Claim claim) {
  Entry* entry = find(id);
  if (entry == nullptr) {
    return;
  }
  if (entry->unit == nullptr && !claim.is_of(topics_)) {
    // It belongs to another bridge, whose entities we must leave alone.
    entry->old_entities = {};
    entry->held.is_ours = false;
  }
  // A later claim comes from a running bridge, and clearing its topics would start a fight.
  if (entry->stage < Stage::read) {
    entry->held.add(topics_, id, std::move(claim));
  }
}

void Inventory::on_stored(const mqtt::Message& message) {
  const std::string& topic = message.topic;
  if (topic == topics_.of_bridge("health")) {
    for (const std::string& id : projectors_in_health(message.payload)) {
      find_or_add(id);
    }
    return;
  }
  const std::string id = topics_.projector_of(topic);
  const bool is_health = topic == topics_.health_of(id) && base::is_identifier(id);
  Entry* entry = is_health ? &find_or_add(id) : find(id);
  if (entry == nullptr || entry->stage != Stage::reading) {
    return;
  }
  if (topic == topics_.discovery(id)) {
    const bool has_old_entities =
        entry->unit != nullptr
            ? !discovery::removal_document(device_of(topics_, *entry->unit), message.payload)
                   .empty()
            : entry->held.is_ours;
    if (has_old_entities) {
      entry->old_entities = {message.payload};
    }
  } else if (auto& payloads = entry->payloads) {
    if (is_health) {
      payloads->health = message.payload;
    } else if (topic == topics_.target_of(id)) {
      payloads->target = message.payload;
    } else if (topic == topics_.of(id, "state")) {
      payloads->state = message.payload;
    }
  }
}

}  // namespace bridge
