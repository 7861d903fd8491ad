#include "config/port_warnings.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "config/projectors.hpp"
#include "protocol/io/serial_names.hpp"

namespace config {

std::vector<std::string> warnings_about_ports(const Place& list,
                                              const std::vector<Projector>& projectors) {
  using protocol::Stability;
  const protocol::SerialNames names;
  const std::vector<Place> entries = list.elements();
  std::vector<std::string> warnings;
  std::vector<std::string> unstable;
  bool any_is_numbered = false;
  for (std::size_t i = 0; i < projectors.size(); ++i) {
    const auto* path = std::get_if<std::string>(&projectors[i].port);
    const Place& entry = entries.at(i);
    if (const Place port = entry.member(*entry.node().find("port"));
        port.text().starts_with("dev/")) {
      warnings.push_back(port.label() +
                         ": This path lacks its first slash. A device's path starts with /dev/.");
    }
    const Stability stability = path != nullptr ? names.stability(*path) : Stability::stable;
    if (stability == Stability::stable) {
      continue;
    }
    unstable.push_back(fmt::format("{} ({})", projectors[i].id, *path));
    any_is_numbered = any_is_numbered || stability == Stability::numbered;
    for (const Projector& other : projectors) {
      if (stability == Stability::numbered && other.port != projectors[i].port &&
          identity_of_port(other.port) == identity_of_port(projectors[i].port)) {
        warnings.push_back(fmt::format(
            "{}: {} leads to the port of {} at the moment, so the bridge does not use it for {}. "
            "Replace it with a name that \"projector-bridge probe\" lists.",
            entry.member(*entry.node().find("port")).label(), *path, other.id, projectors[i].id));
      }
    }
    if (stability == Stability::shared) {
      const std::vector<std::string> sharing = names.ports_sharing(*path);
      warnings.push_back(fmt::format(
          "{}: {} adapters share the name {}, so commands may reach the wrong projector. Replace "
          "it with the right one of {}.",
          entry.member(*entry.node().find("port")).label(), sharing.size(), *path,
          base::join(sharing)));
    }
  }
  // Different by-id names belong to different kinds of adapter, which cannot swap with each other.
  if (unstable.size() > 1 && any_is_numbered) {
    warnings.push_back(fmt::format(
        "These projectors have unstable port names, which a boot can swap: {}. The bridge can "
        "follow an adapter only once its projector has answered there. Use the names under "
        "/dev/serial/by-id or /dev/serial/by-path "
        "that \"projector-bridge probe\" lists.",
        base::join(unstable)));
  }
  return warnings;
}

}  // namespace config
