#include "bridge/session/conflicts.hpp"

#include <fmt/core.h>

#include "bridge/log.hpp"
#include "protocol/text/text.hpp"

namespace bridge {

void Conflicts::on_same_bridge_id(const std::string& host) {
  other_host_ = protocol::quote(host);
  log_new_conflicts();
}

void Conflicts::on_claim(const std::string& projector_id, const std::string& other_bridge,
                         bool live) {
  claimants_[projector_id] = other_bridge;
  if (live) {
    online_.insert(other_bridge);
  }
  log_new_conflicts();
}

std::vector<std::string> Conflicts::on_availability(const std::string& other_bridge, bool online) {
  std::vector<std::string> released;
  if (online) {
    online_.insert(other_bridge);
  } else {
    online_.erase(other_bridge);
    for (const auto& [projector_id, claimant] : claimants_) {
      if (claimant == other_bridge) {
        released.push_back(projector_id);
      }
    }
    for (const std::string& projector_id : released) {
      release(projector_id);
    }
  }
  log_new_conflicts();
  return released;
}

bool Conflicts::release(const std::string& projector_id) {
  const auto claim = claimants_.extract(projector_id);
  return claim && online_.contains(claim.mapped());
}

std::vector<std::string> Conflicts::sentences() const {
  std::vector<std::string> found;
  if (bridge_id_is_shared()) {
    found.push_back(
        fmt::format("Another bridge, on the host {}, uses the same bridge id \"{}\". Give each its "
                    "own bridge.id.",
                    other_host_, bridge_id_));
  }
  for (const auto& [projector_id, claimant] : claimants_) {
    if (!online_.contains(claimant)) {
      continue;
    }
    found.push_back(
        fmt::format("The bridge \"{}\" uses the projector id \"{}\" too, so both obey its "
                    "commands. Give each projector its own id.",
                    claimant, projector_id));
  }
  return found;
}

void Conflicts::log_new_conflicts() {
  const std::vector<std::string> present = sentences();
  for (const std::string& sentence : present) {
    if (!logged_.contains(sentence)) {
      log::error(sentence);
    }
  }
  logged_ = {present.begin(), present.end()};
}

}  // namespace bridge
