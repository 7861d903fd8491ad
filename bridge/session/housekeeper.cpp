#include "bridge/session/housekeeper.hpp"

#include <utility>

#include "discovery/document.hpp"

namespace bridge {

void Housekeeper::on_info(const std::string& id, std::optional<Claim> claim) {
  if (claim && (is_ours(*claim) || publisher_of_(id) != nullptr)) {
    claims_[id] = std::move(*claim);
    return;
  }
  // It has moved to another bridge, whose entities we must leave alone.
  if (claim) {
    removed_documents_.erase(id);
  }
  claims_.erase(id);
}

void Housekeeper::on_stored_health(const std::string& id, const std::string& payload) {
  with_health_.insert(id);
  if (const Publisher* publisher = publisher_of_(id); publisher != nullptr && publisher->held()) {
    memories_[id].health = payload;
  }
}

void Housekeeper::on_stored_discovery(const std::string& id, const std::string& document) {
  const Publisher* publisher = publisher_of_(id);
  const bool outdated =
      publisher != nullptr ? !publisher->announced() &&
                                 !discovery::removal_document(publisher->device(), document).empty()
                           : document.find(topics_.of_bridge("availability")) != std::string::npos;
  if (outdated) {
    old_documents_[id] = document;
  }
}

void Housekeeper::take_over(const Publisher& publisher) {
  const std::string& id = publisher.unit().config().id;
  const protocol::Model& model = *publisher.unit().config().model;
  const Claim earlier = std::exchange(claims_[id], publisher.claim());
  const auto memory = memories_.extract(id);
  if (memory && (earlier.model.empty() || earlier.model == model.name)) {
    restore(publisher.unit(), memory.mapped());
  }
  const std::vector<std::string>& present = claims_[id].settings;
  for (const std::string& name : earlier.settings) {
    if (std::find(present.begin(), present.end(), name) == present.end()) {
      client_.retain(topics_.of(id, "state/" + name), "");
    }
  }
  const std::string discovery_topic = publisher.discovery_topic();
  if (!earlier.discovery_topic.empty() && earlier.discovery_topic != discovery_topic) {
    client_.retain(earlier.discovery_topic, "");
  }
  auto document = old_documents_.extract(id);
  std::string removal = document && !discovery_topic.empty()
                            ? discovery::removal_document(publisher.device(), document.mapped())
                            : "";
  if (!removal.empty()) {
    client_.send_in_order(discovery_topic, std::move(removal));
    removed_documents_[id] = std::move(document.mapped());
  }
}

void Housekeeper::clear_under_bridge(const std::string& id) {
  for (const std::string& topic : topics_.under_bridge(id)) {
    client_.retain(topic, "");
  }
}

void Housekeeper::clear_topics(const std::string& id, const Claim& claim) {
  if (!claim.discovery_topic.empty()) {
    client_.retain(claim.discovery_topic, "");
  }
  for (const std::string& name : claim.settings) {
    client_.retain(topics_.of(id, "state/" + name), "");
  }
  clear_under_bridge(id);
  // The info goes last: while it is there, an interrupted removal can be taken up again.
  for (const char* suffix : {"state", "availability", "info"}) {
    client_.retain(topics_.of(id, suffix), "");
  }
}

void Housekeeper::remove(const Publisher& publisher) {
  const std::string& id = publisher.unit().config().id;
  memories_.erase(id);
  const auto claim = claims_.find(id);
  if (!client_.connected() || claim == claims_.end() || !is_ours(claim->second)) {
    return;
  }
  log::info(id + ": No longer configured; removing its topics and entities.");
  clear_topics(id, claim->second);
  if (!claim->second.discovery_topic.empty()) {
    removed_documents_[id] = discovery::device_document(publisher.device());
  }
  claims_.erase(claim);
}

void Housekeeper::remove_leftovers() {
  for (auto claim = claims_.begin(); claim != claims_.end();) {
    const std::string& id = claim->first;
    if (publisher_of_(id) != nullptr || !is_ours(claim->second)) {
      ++claim;
      continue;
    }
    log::info(id + ": No longer configured; removing its topics and entities.");
    clear_topics(id, claim->second);
    if (auto document = old_documents_.extract(id)) {
      removed_documents_[id] = std::move(document.mapped());
    }
    claim = claims_.erase(claim);
  }
  // A projector that another bridge has taken over leaves only these behind.
  for (const std::string& id : std::exchange(with_health_, {})) {
    if (publisher_of_(id) == nullptr) {
      clear_under_bridge(id);
    }
  }
  old_documents_.clear();
}

void Housekeeper::hand_over(const Topics& successor) {
  for (const auto& [id, claim] : claims_) {
    const Publisher* publisher = publisher_of_(id);
    if (!is_ours(claim) || publisher == nullptr) {
      continue;
    }
    const config::Projector& projector = publisher->unit().config();
    if (claim.model != projector.model->name) {
      clear_topics(id, {.settings = claim.settings});
    }
    client_.retain(successor.of(id, "info"),
                   info_payload(projector, successor.bridge_id(), publisher->firmware(),
                                claim.discovery_topic));
  }
}

void Housekeeper::remove_everything(bool discovery_too) {
  for (auto& [id, claim] : std::exchange(claims_, {})) {
    if (!is_ours(claim) || publisher_of_(id) == nullptr) {
      continue;
    }
    if (!discovery_too) {
      claim.discovery_topic.clear();
    }
    clear_topics(id, claim);
  }
}

void Housekeeper::repeat_removals() {
  for (auto& [id, document] : std::exchange(removed_documents_, {})) {
    const Publisher* publisher = publisher_of_(id);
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
