#include "config/state_dir.hpp"

#include <pwd.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

namespace config {
namespace {

/// The `StateDirectory` of the systemd unit, and the volume of the container.
constexpr const char* installed_state_dir = "/var/lib/projector-bridge";

/// The XDG specification says to ignore a relative one.
std::string absolute_path_in(const char* variable) {
  const char* value = std::getenv(variable);
  return value != nullptr && value[0] == '/' ? value : "";
}

/// The file itself may be a link that leads elsewhere after each edit, so only its folder is
/// resolved.
std::filesystem::path lasting_path(const std::string& file) {
  std::error_code ignored;
  const std::filesystem::path path = std::filesystem::absolute(file, ignored);
  return std::filesystem::weakly_canonical(path.parent_path(), ignored) / path.filename();
}

}  // namespace

std::string state_home_of_process() {
  if (std::string given = absolute_path_in("XDG_STATE_HOME"); !given.empty()) {
    return given;
  }
  std::string home = absolute_path_in("HOME");
  // systemd gives a service that runs as root no HOME.
  if (const passwd* user = home.empty() ? getpwuid(geteuid()) : nullptr) {
    home = user->pw_dir;
  }
  return home.empty() ? "" : home + "/.local/state";
}

std::string state_dir_of_file(const std::string& file, const std::string& state_home) {
  const std::filesystem::path path = lasting_path(file);
  if (path == lasting_path(installed_file)) {
    return installed_state_dir;
  }
  return state_home.empty() || file.empty()
             ? ""
             : state_home + "/projector-bridge/files" + path.string();
}

std::string state_dir_of_port(const protocol::Port& port, const std::string& state_home) {
  std::string name = to_string(port);
  std::ranges::replace(name, '/', '_');
  return state_home.empty() ? "" : state_home + "/projector-bridge/ports/" + name;
}

}  // namespace config
