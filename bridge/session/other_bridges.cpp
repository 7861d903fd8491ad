#include "bridge/session/other_bridges.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/log.hpp"
#include "base/text.hpp"

namespace bridge {

void OtherBridges::on_same_bridge_id(const std::string& host) { other_host_ = base::quote(host); }

void OtherBridges::on_claim(const std::string& projector_id, const std::string& other_bridge,
                            bool live) {
  Claimant& claimant = claimants_[projector_id];
  claimant = {other_bridge, live || (claimant.has_answered && claimant.bridge_id == other_bridge)};
  if (!live && !availability_.contains(other_bridge)) {
    unread_.insert(topics_.availability_of_bridge(other_bridge));
  }
}

std::vector<std::string> OtherBridges::take_topics_to_read() {
  const std::set<std::string> topics = std::exchange(unread_, {});
  return {topics.begin(), topics.end()};
}

std::vector<std::string> OtherBridges::on_availability(const std::string& other_bridge,
                                                       const std::string& payload, bool live) {
  const bool online = payload == "online";
  const Seen seen = payload.empty() ? Seen::absent
                    : !online       ? Seen::offline
                    : live          ? Seen::running
                                    : Seen::stored_online;
  const Seen before = std::exchange(availability_[other_bridge], seen);
  if (live && seen != Seen::offline) {
    dead_.erase(other_bridge);
  }
  // A bridge that has just started says "online" whether or not it still has our projector.
  if (!live || (online && before == Seen::offline)) {
    return {};
  }
  std::vector<std::string> released;
  for (auto& [projector_id, claimant] : claimants_) {
    if (claimant.bridge_id == other_bridge && std::exchange(claimant.has_answered, online) &&
        !online) {
      released.push_back(projector_id);
    }
  }
  for (const std::string& projector_id : released) {
    claimants_.erase(projector_id);
  }
  return released;
}

void OtherBridges::stop_waiting_for_answers() {
  for (const auto& [projector_id, claimant] : claimants_) {
    const Seen seen = availability_[claimant.bridge_id];
    if (!claimant.has_answered && (seen == Seen::offline || seen == Seen::stored_online) &&
        dead_.insert(claimant.bridge_id).second) {
      // A bridge that is offline may just be stopped, but "online" misleads whoever reads it.
      (seen == Seen::offline ? base::log::info
                             : base::log::warning)(describe_leftovers(claimant.bridge_id));
    }
  }
  std::erase_if(claimants_, [](const auto& each) { return !each.second.has_answered; });
}

void OtherBridges::forget_answers() {
  for (auto& [projector_id, claimant] : claimants_) {
    claimant.has_answered = false;
  }
}

bool OtherBridges::release(const std::string& projector_id) {
  const auto claim = claimants_.extract(projector_id);
  return claim && claim.mapped().has_answered;
}

std::vector<std::string> OtherBridges::conflicts() const {
  std::vector<std::string> found;
  if (bridge_id_is_shared()) {
    found.push_back(
        fmt::format("Another bridge, on the host {}, uses the same bridge id \"{}\". Give each its "
                    "own bridge.id.",
                    other_host_, topics_.bridge_id()));
  }
  for (const auto& [projector_id, claimant] : claimants_) {
    if (claimant.has_answered) {
      found.push_back(
          fmt::format("The bridge \"{}\" uses the projector id \"{}\" too, so both obey its "
                      "commands. Give each projector its own id.",
                      claimant.bridge_id, projector_id));
    }
  }
  return found;
}

std::vector<std::string> OtherBridges::leftovers() const {
  std::vector<std::string> found;
  found.reserve(dead_.size());
  for (const std::string& other_bridge : dead_) {
    found.push_back(describe_leftovers(other_bridge));
  }
  return found;
}

std::string OtherBridges::describe_leftovers(const std::string& other_bridge) const {
  return fmt::format(
      "The bridge \"{0}\" had one of our projectors before, and does not answer. The broker still "
      "has its topics under {1}. If it is gone for good, as after a change of host name, remove "
      "them with \"projector-bridge forget --bridge={0}\".",
      other_bridge, topics_.of("bridge", other_bridge + "/"));
}

bool OtherBridges::take_news() {
  std::vector<std::string> present = conflicts();
  for (const std::string& sentence : present) {
    if (std::ranges::count(reported_conflicts_, sentence) == 0) {
      base::log::error(sentence);
    }
  }
  const bool has_other_dead = std::exchange(reported_dead_, dead_) != dead_;
  return std::exchange(reported_conflicts_, present) != present || has_other_dead;
}

}  // namespace bridge
