#include "bridge/session/inventory.hpp"

#include <utility>

#include "base/text.hpp"
#include "bridge/topics/health_payload.hpp"
#include "discovery/document.hpp"

namespace bridge {

void Inventory::Entry::import_payloads() {
  if (const auto found = std::exchange(payloads, std::nullopt)) {
    const bool is_the_same = !held.claim || held.claim->model == unit->config().model->name;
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
/// its name, and the bridge's health names its projectors.
std::vector<std::string> Inventory::start_reading() {
  std::vector<std::string> reads;
  for (auto& [id, entry] : entries_) {
    if (entry.stage == Stage::unread) {
      entry.stage = Stage::reading;
      entry.payloads.reset();
      reads.push_back(topics_.of(id, "info"));
      if (topics_.home_assistant().enabled) {
        reads.push_back(topics_.discovery(id));
      }
    }
    if (entry.stage == Stage::reading && entry.unit != nullptr && !entry.unit->has_imported() &&
        !entry.payloads) {
      entry.payloads.emplace();
      reads.insert(reads.end(),
                   {topics_.of(id, "state"), topics_.target_of(id), topics_.health_of(id)});
    }
  }
  // These go last, as they may bring megabytes. Paho holds up any request while it receives, and
  // the messages would pile up behind that request.
  if (!std::exchange(has_searched_, true)) {
    reads.insert(reads.end(),
                 {topics_.of_bridge("health"), topics_.health_of("+"), topics_.of("+", "info")});
  }
  return reads;
}

void Inventory::on_claim(const std::string& id, Claim claim) {
  const bool is_ours = claim.bridge_id == topics_.bridge_id();
  Entry* entry = is_ours ? &find_or_add(id) : find(id);
  if (entry != nullptr && entry->unit == nullptr && !is_ours) {
    // It has moved to another bridge, whose topics and entities we must leave alone.
    entry->old_entities = {};
    entry->held.claim.reset();
  } else if (entry != nullptr && (entry->unit == nullptr || entry->stage < Stage::read)) {
    // A later claim comes from a running bridge, and clearing its topics would start a fight.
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
            : message.payload.find(topics_.of_bridge("availability")) != std::string::npos;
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
