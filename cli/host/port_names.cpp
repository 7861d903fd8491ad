#include "cli/host/port_names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "cli/access/examination.hpp"
#include "protocol/io/serial_names.hpp"

namespace cli {

using protocol::Stability;

protocol::Port lasting_name(const protocol::Port& port) {
  const auto* typed = std::get_if<std::string>(&port);
  if (typed == nullptr) {
    return port;
  }
  const std::string path = std::filesystem::absolute(*typed).lexically_normal();
  const Stability stability = protocol::SerialNames().stability(path);
  const bool may_swap = stability == Stability::numbered || stability == Stability::shared;
  return may_swap ? stable_name(path) : path;
}

std::string explain_lasting_name(const protocol::Port& typed) {
  const auto* path = std::get_if<std::string>(&typed);
  if (path == nullptr) {
    return "";
  }
  const Stability stability = protocol::SerialNames().stability(*path);
  const std::string offered = stable_name(typed);
  if (stability == Stability::stable || offered == *path) {
    return "";
  }
  if (stability == Stability::without_serial_number) {
    return fmt::format(
        "This adapter has no serial number of its own, so a second adapter of its kind would get "
        "the same name. Before you plug one in, change the port to {}.",
        offered);
  }
  const std::string by_path = explain_by_path({offered});
  return fmt::format("{} {}, so the configuration names the port {}.{}", *path,
                     stability == Stability::shared ? "is the name of several adapters"
                                                    : "may be another adapter after the next boot",
                     offered, by_path.empty() ? "" : "\n" + by_path);
}

std::string explain_by_path(const std::vector<std::string>& names) {
  const bool has_one = std::any_of(names.begin(), names.end(), [](const std::string& name) {
    return name.starts_with("/dev/serial/by-path/");
  });
  return has_one ? "A by-path name stands for a USB socket, so leave that adapter in its socket."
                 : "";
}

}  // namespace cli
