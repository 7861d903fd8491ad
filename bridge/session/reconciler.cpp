#include "bridge/session/reconciler.hpp"

#include <algorithm>
#include <utility>

#include "bridge/health_payload.hpp"
#include "discovery/document.hpp"
#include "protocol/text/text.hpp"

namespace bridge {
namespace {

/// Announcing takes some milliseconds for each projector, which the last of so many would notice.
/// So they all get their summary first.
constexpr std::size_t large_fleet = 100;

void append(std::vector<Message>& messages, std::vector<Message> more) {
  std::ranges::move(more, std::back_inserter(messages));
}

std::string take_first(std::set<std::string>& ids) { return ids.extract(ids.begin()).value(); }

}  // namespace

Reconciler::Projector* Reconciler::find(const std::string& id) {
  const auto found = projectors_.find(id);
  return found != projectors_.end() ? &found->second : nullptr;
}

Reconciler::Projector& Reconciler::find_or_add(const std::string& id) {
  Projector& projector = projectors_[id];
  for (const std::string& topic : topics_.under_bridge(id)) {
    projector.held.add(topic);
  }
  return projector;
}

void Reconciler::attach(Unit& unit) {
  Projector& projector = find_or_add(unit.config().id);
  projector.unit = &unit;
  projector.stage = Stage::unread;
  projector.is_shared = false;
}

void Reconciler::remove(const std::string& id, bool is_shared) {
  Projector& projector = find_or_add(id);
  const auto& claim = projector.held.claim;
  projector.is_shared = is_shared;
  if (claim && claim->bridge_id == topics_.bridge_id() && !is_shared) {
    log::info(id + ": No longer configured; removing its topics and entities.");
    if (!claim->discovery_topic.empty()) {
      projector.old_document = discovery::device_document(device_of(topics_, *projector.unit));
      projector.removal = Removal::due;
    }
  }
  // Without a claim, it has to be read first, and goes with the leftovers of earlier runs.
  projector.stage = claim ? Stage::published : Stage::unread;
  projector.unit = nullptr;
  backlog_.insert(id);
}

std::vector<std::string> Reconciler::unconfigured() const {
  std::vector<std::string> ids;
  for (const auto& [id, projector] : projectors_) {
    if (projector.unit == nullptr && !projector.held.topics.empty()) {
      ids.push_back(id);
    }
  }
  return ids;
}

void Reconciler::remove_unconfigured() {
  for (const std::string& id : unconfigured()) {
    Projector& projector = projectors_.at(id);
    if (projector.held.claim && projector.held.claim->bridge_id == topics_.bridge_id()) {
      log::info(id + ": No longer configured; removing its topics and entities.");
    }
    projector.stage = Stage::published;
    backlog_.insert(id);
  }
}

void Reconciler::set_online(std::optional<bool> online) {
  online_ = online;
  has_own_changes_ = true;
}

void Reconciler::leave(Farewell farewell) {
  farewell_ = std::move(farewell);
  set_online(false);
  changed_.clear();
  introductions_.clear();
  for (const auto& [id, projector] : projectors_) {
    if (projector.unit != nullptr) {
      backlog_.insert(id);
    }
  }
}

void Reconciler::forget_holdings() {
  for (auto& [id, projector] : projectors_) {
    const bool may_have_topics = projector.unit != nullptr || projector.stage != Stage::published ||
                                 !projector.held.topics.empty();
    if (may_have_topics) {
      projector.held = {};
      projector.stage = Stage::unread;
      find_or_add(id);
    }
  }
  own_held_ = {};
  own_stage_ = Stage::unread;
  online_.reset();
}

/// Some brokers replay nothing to a filter with a wildcard. So whatever can be named is read by
/// its name, and the bridge's health names its projectors.
std::vector<std::string> Reconciler::start_reading() {
  std::vector<std::string> reads;
  if (own_stage_ == Stage::unread) {
    own_stage_ = Stage::reading;
    reads = {topics_.of("+", "info"), topics_.health_of("+"), topics_.of_bridge("health")};
  }
  for (auto& [id, projector] : projectors_) {
    if (projector.stage == Stage::unread) {
      projector.stage = Stage::reading;
      projector.memory.reset();
      reads.push_back(topics_.of(id, "info"));
      if (topics_.home_assistant().enabled) {
        reads.push_back(topics_.discovery(id));
      }
    }
    // A large fleet first waits for its claims, which show who has anything more to read.
    if (projector.stage == Stage::reading && projector.unit != nullptr && !projector.memory &&
        (projector.held.claim || projectors_.size() <= large_fleet)) {
      projector.memory.emplace();
      reads.insert(reads.end(),
                   {topics_.of(id, "state"), topics_.target_of(id), topics_.health_of(id)});
    }
  }
  return reads;
}

void Reconciler::finish_reading() {
  for (auto& [id, projector] : projectors_) {
    if (projector.stage == Stage::reading) {
      projector.stage = Stage::read;
      repeat(id, Detail::discovery);
    }
  }
  if (backlog_.size() > large_fleet) {
    introductions_ = backlog_;
  }
  own_stage_ = Stage::published;
  on_health_due(false);
}

bool Reconciler::knows_claim(const std::string& id) const {
  const auto found = projectors_.find(id);
  return found != projectors_.end() && found->second.held.claim;
}

void Reconciler::on_claim(const std::string& id, std::optional<Claim> claim) {
  const bool is_ours = claim && claim->bridge_id == topics_.bridge_id();
  Projector* projector = is_ours ? &find_or_add(id) : find(id);
  if (projector == nullptr) {
    return;
  }
  if (projector->unit == nullptr && claim && !is_ours) {
    // It has moved to another bridge, whose entities we must leave alone.
    projector->old_document.clear();
  }
  if (projector->stage == Stage::published && projector->unit != nullptr) {
    // Clearing the topics of another running bridge would start a fight.
    projector->held.claim =
        claim ? std::optional(Claim{claim->bridge_id, claim->model, {}, claim->discovery_topic})
              : projector->held.claim;
  } else if (claim) {
    projector->held.add(topics_, id, std::move(*claim));
  }
}

void Reconciler::on_stored(const Message& message) {
  if (message.topic == topics_.of_bridge("health")) {
    for (const std::string& id : projectors_in_health(message.payload)) {
      find_or_add(id);
    }
    return;
  }
  const auto parts = topics_.split(message.topic);
  const std::string id = topics_.discovered_id(message.topic)
                             .value_or(parts && parts->owner != "bridge"
                                           ? parts->owner
                                           : message.topic.substr(message.topic.rfind('/') + 1));
  const bool is_health = message.topic == topics_.health_of(id) && protocol::is_identifier(id);
  Projector* projector = is_health ? &find_or_add(id) : find(id);
  if (projector == nullptr || projector->stage != Stage::reading) {
    return;
  }
  if (message.topic == topics_.discovery(id)) {
    on_stored_document(*projector, message.payload);
  } else if (projector->memory && is_health) {
    projector->memory->health = message.payload;
  } else if (projector->memory && message.topic == topics_.target_of(id)) {
    projector->memory->target = message.payload;
  } else if (projector->memory && message.topic == topics_.of(id, "state")) {
    projector->memory->state = message.payload;
  }
  // A large fleet's payloads would add up to megabytes before the reading ends.
  if (projector->memory && projector->memory->is_complete() && projector->held.claim) {
    restore_memory(*projector);
  }
}

void Reconciler::on_stored_document(Projector& projector, const std::string& document) const {
  const bool has_old_entities =
      projector.unit != nullptr
          ? !discovery::removal_document(device_of(topics_, *projector.unit), document).empty()
          : document.find(topics_.of_bridge("availability")) != std::string::npos;
  if (has_old_entities) {
    projector.old_document = document;
    projector.removal = Removal::due;
  }
}

void Reconciler::restore_memory(Projector& projector) {
  const auto& claim = projector.held.claim;
  const Memory memory = std::exchange(projector.memory, Memory{}).value_or(Memory{});
  if (!memory.is_empty() && (!claim || claim->model == projector.unit->config().model->name)) {
    restore(*projector.unit, memory);
  }
}

bool Reconciler::on_changed(const Unit& unit) {
  const std::string& id = unit.config().id;
  Projector* projector = find(id);
  if (projector == nullptr || projector->unit != &unit) {
    return false;
  }
  const protocol::Engine& engine = unit.engine();
  const bool online = engine.online();
  const bool link_down = unit.projector().link_error().has_value();
  const bool silent = engine.presence().silent();
  auto standby = engine.silent_standby().knowledge();
  standby.may_be_lit = unit.may_be_lit_unseen();
  const auto link = std::tie(online, link_down, silent, standby, unit.last_error());
  const bool has_link_changed = link != projector->link;
  if (has_link_changed) {
    projector->link = link;
    ++projector->health;
  }
  const std::tuple revisions{engine.state().revision(), engine.target().revision(),
                             count_lessons(engine.dialect())};
  const auto earlier = std::exchange(projector->revisions, revisions);
  if (projector->stage != Stage::published) {
    return false;
  }
  if (has_link_changed || earlier != revisions) {
    changed_.insert(id);
  }
  // One round of reads can reveal several things, and the description is large.
  if (!engine.refreshing()) {
    const Digest description = digest_of_firmware(unit);
    if (std::exchange(projector->description, description) != description) {
      backlog_.insert(id);
    }
  }
  return has_link_changed || std::get<2>(earlier) != std::get<2>(revisions);
}

void Reconciler::on_health_due(bool of_each_projector) {
  is_health_due_ = true;
  has_own_changes_ = true;
  for (auto& [id, projector] : projectors_) {
    if (of_each_projector && projector.unit != nullptr) {
      ++projector.health;
      backlog_.insert(id);
    }
  }
}

void Reconciler::repeat(const std::string& id, const std::string& topic) {
  if (Projector* projector = find(id)) {
    projector->held.forget_payload(topic);
    changed_.insert(id);
  }
}

void Reconciler::repeat(const std::string& id, Detail up_to) {
  Projector* projector = find(id);
  if (projector == nullptr || projector->unit == nullptr) {
    return;
  }
  const std::string document = topics_.discovery(id);
  for (Holdings::Topic& topic : projector->held.topics) {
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
  for (auto& [id, projector] : projectors_) {
    repeat(id, Detail::discovery);
    if (!projector.old_document.empty() && projector.removal == Removal::sent) {
      projector.removal = Removal::to_repeat;
      backlog_.insert(id);
    }
  }
}

std::vector<Message> Reconciler::next() {
  std::vector<Message> messages;
  if (has_own_changes_) {
    messages = step_for_bridge();
  }
  if (!changed_.empty()) {
    const auto following = changed_.upper_bound(last_changed_);
    last_changed_ = following != changed_.end() ? *following : *changed_.begin();
    append(messages, changes_of(last_changed_));
  }
  // The bridge's health goes first, as it names the projectors whose topics are about to exist.
  if (!has_own_changes_ && !introductions_.empty()) {
    append(messages, step(take_first(introductions_), Detail::summary));
  } else if (!has_own_changes_ && !backlog_.empty()) {
    append(messages, step(take_first(backlog_), Detail::discovery));
  }
  return messages;
}

std::vector<Message> Reconciler::changes_of(const std::string& id) {
  const Projector* projector = find(id);
  const bool is_due =
      changed_.erase(id) > 0 && projector != nullptr && projector->stage == Stage::published;
  return is_due ? step(id, Detail::values) : std::vector<Message>();
}

std::vector<Message> Reconciler::step(const std::string& id, Detail up_to) {
  Projector* projector = find(id);
  if (projector == nullptr) {
    return {};
  }
  Unit* unit = projector->unit;
  const bool runs = unit != nullptr && !farewell_;
  if (projector->stage < (runs              ? Stage::read
                          : unit == nullptr ? Stage::published
                                            : Stage::unread)) {
    return {};
  }
  Holdings& held = projector->held;
  if (runs && projector->stage == Stage::read) {
    restore_memory(*projector);
    projector->description = digest_of_firmware(*unit);
    projector->stage = up_to == Detail::discovery ? Stage::published : Stage::read;
  }

  std::vector<Message> messages;
  if (up_to == Detail::discovery && !farewell_) {
    messages = removal_of_entities(id, *projector);
  }
  const Situation situation{topics_,
                            id,
                            unit,
                            farewell_ ? &*farewell_ : nullptr,
                            projector->description,
                            projector->health,
                            projector->is_shared};
  append(messages, close_difference(what_to_retain(situation, held), held, up_to));
  if (runs && held.claim && held.claim->bridge_id != topics_.bridge_id()) {
    // Another bridge's claim stands until we publish ours again.
    const bool has_claimed =
        std::ranges::count(messages, topics_.of(id, "info"), &Message::topic) > 0;
    held.claim = has_claimed ? claim_of(topics_, unit->config()) : held.claim;
  } else if (runs) {
    held.claim = claim_of(topics_, unit->config());
  } else if (unit == nullptr) {
    held = {};
    on_health_due(false);
  }
  if (unit == nullptr && projector->old_document.empty()) {
    projectors_.erase(id);
  }
  return messages;
}

std::vector<Message> Reconciler::removal_of_entities(const std::string& id,
                                                     Projector& projector) const {
  if (projector.old_document.empty() || projector.removal == Removal::sent) {
    return {};
  }
  const bool repeats = std::exchange(projector.removal, Removal::sent) == Removal::to_repeat;
  const std::string old_document =
      repeats ? std::exchange(projector.old_document, {}) : projector.old_document;
  const bool runs = projector.unit != nullptr;
  std::string removal =
      runs ? discovery::removal_document(device_of(topics_, *projector.unit), old_document) : "";
  // The first removal of a whole projector is the clearing of its discovery topic.
  if (!topics_.home_assistant().enabled || (runs ? removal.empty() : !repeats)) {
    return {};
  }
  std::vector<Message> messages;
  if (repeats) {
    messages.push_back({topics_.discovery(id), old_document});
  }
  messages.push_back({topics_.discovery(id), std::move(removal)});
  projector.held.forget_payload(topics_.discovery(id));
  return messages;
}

std::vector<Message> Reconciler::step_for_bridge() {
  std::vector<Retained> wanted{{topics_.of_bridge("health")}, {topics_.of_bridge("availability")}};
  if (is_health_due_ && own_stage_ == Stage::published && !farewell_) {
    std::optional<std::string> health = health_();
    if (!health) {
      return {};
    }
    own_held_.forget_payload(wanted.front().topic);
    wanted.front() = retained_text(wanted.front().topic, std::move(*health));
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
