#include "bridge/session/housekeeper.hpp"

#include <utility>

#include "discovery/document.hpp"

namespace bridge {

void clear_topics(Client& client, const Topics& topics, const std::string& id, const Claim& claim) {
  if (!claim.discovery_topic.empty()) {
    client.retain(claim.discovery_topic, "");
  }
  for (const std::string& name : claim.settings) {
    client.retain(topics.of(id, "state/" + name), "");
  }
  // The info goes last: while it is there, an interrupted removal can be taken up again.
  for (const char* suffix : {"state", "availability", "info"}) {
    client.retain(topics.of(id, suffix), "");
  }
}

void Housekeeper::start_survey() {
  claims_.clear();
  old_states_.clear();
  old_documents_.clear();
}

void Housekeeper::on_info(const std::string& id, std::optional<Claim> claim) {
  if (claim && (claim->bridge_id == topics_.bridge_id() || units_.contains(id))) {
    claims_[id] = std::move(*claim);
    return;
  }
  // It has moved to another bridge, whose entities we must leave alone.
  if (claim) {
    removed_documents_.erase(id);
  }
  claims_.erase(id);
}

void Housekeeper::on_retained_state(const std::string& id, const std::string& payload) {
  old_states_[id] = payload;
}

void Housekeeper::on_retained_discovery(const std::string& id, const std::string& document,
                                        const Publisher* publisher) {
  const bool outdated = publisher != nullptr
                            ? !discovery::removal_document(publisher->device(), document).empty()
                            : document.find(topics_.of_bridge("availability")) != std::string::npos;
  if (outdated) {
    old_documents_[id] = document;
  }
}

void Housekeeper::take_over(Unit& unit, const Publisher& publisher) {
  const std::string& id = unit.config().id;
  const protocol::Model& model = *unit.config().model;
  const auto claim = claims_.extract(id);
  const auto state = old_states_.extract(id);
  if (state && (!claim || claim.mapped().model == model.name)) {
    for (const auto& [setting, value] : persistent_values(model, state.mapped())) {
      unit.projector().restore(*setting, value);
    }
  }
  if (claim) {
    for (const std::string& name : claim.mapped().settings) {
      if (model.find(name) == nullptr) {
        client_.retain(topics_.of(id, "state/" + name), "");
      }
    }
    const std::string& old_topic = claim.mapped().discovery_topic;
    if (!old_topic.empty() && old_topic != publisher.discovery_topic()) {
      client_.retain(old_topic, "");
    }
  }
  if (auto document = old_documents_.extract(id)) {
    client_.send_in_order(publisher.discovery_topic(),
                          discovery::removal_document(publisher.device(), document.mapped()));
    removed_documents_[id] = std::move(document.mapped());
  }
}

void Housekeeper::remove_ghosts() {
  for (auto claim = claims_.begin(); claim != claims_.end();) {
    const std::string& id = claim->first;
    if (units_.contains(id) || claim->second.bridge_id != topics_.bridge_id()) {
      ++claim;
      continue;
    }
    log::info(id + ": No longer configured; removing its topics and entities.");
    clear_topics(client_, topics_, id, claim->second);
    if (auto document = old_documents_.extract(id)) {
      removed_documents_[id] = std::move(document.mapped());
    }
    claim = claims_.erase(claim);
  }
  old_documents_.clear();
}

void Housekeeper::repeat_removals(
    const std::function<const Publisher*(const std::string&)>& publisher_of) {
  for (auto& [id, document] : std::exchange(removed_documents_, {})) {
    const Publisher* publisher = publisher_of(id);
    std::string removal =
        publisher != nullptr ? discovery::removal_document(publisher->device(), document) : "";
    if (publisher != nullptr && removal.empty()) {
      continue;
    }
    client_.send_in_order(topics_.discovery(id), std::move(document));
    client_.send_in_order(topics_.discovery(id), std::move(removal));
  }
}

}  // namespace bridge
