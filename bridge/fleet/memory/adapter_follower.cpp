#include "bridge/fleet/memory/adapter_follower.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/log.hpp"
#include "config/projectors.hpp"

namespace bridge {

std::variant<protocol::Port, protocol::LinkError> AdapterFollower::locate() {
  on_trial_.clear();
  const auto* path = std::get_if<std::string>(&config_.port);
  if (path == nullptr) {
    return config_.port;
  }
  const protocol::SerialNames names = runtime_.serial_names();
  if (names.stability(*path) == protocol::Stability::stable) {
    return config_.port;
  }
  const std::string found = names.adapter_at(*path);
  const std::string& own = memory_.record_of(config_.id).adapter;
  if (!own.empty() && names.adapter_at(own) == own) {
    if (!std::exchange(has_logged_move_, found != own) && found != own) {
      base::log::warning(
          fmt::format("{0}: {1} no longer leads to its adapter, so the bridge follows the adapter "
                      "to {2}. Write that name as its port.",
                      config_.id, *path, own));
    }
    return own;
  }
  if (const std::string owner = owner_of(found, names); !owner.empty()) {
    return protocol::LinkError{
        protocol::LinkError::Kind::missing,
        fmt::format("{} now leads to the adapter of {}, so it is not used. {}", *path, owner,
                    own.empty()
                        ? "Give this projector a port that \"projector-bridge probe\" lists."
                        : "Check that " + own + " is plugged in.")};
  }
  on_trial_ = found;
  return config_.port;
}

std::string AdapterFollower::owner_of(const std::string& adapter,
                                      const protocol::SerialNames& names) const {
  for (const auto& [id, other] : memory_.records()) {
    if (id == config_.id || !other.is_configured) {
      continue;
    }
    if (names.stability(other.port) == protocol::Stability::stable
            ? config::identity_of_port(other.port) == config::identity_of_port(config_.port)
            : !adapter.empty() && adapter == other.adapter) {
      return id;
    }
  }
  return "";
}

/// Only an answer shows that the name has led to a projector, and not to a Zigbee stick.
void AdapterFollower::on_answer() {
  if (on_trial_.empty()) {
    return;
  }
  std::string& own = memory_.record_of(config_.id).adapter;
  if (!own.empty()) {
    base::log::warning(
        fmt::format("{}: Its adapter {} is gone. A projector answers on {}, which takes its place.",
                    config_.id, own, on_trial_));
  }
  own = std::exchange(on_trial_, {});
  memory_.save(config_.id);
}

}  // namespace bridge
