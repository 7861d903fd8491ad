#include "cli/host/installed_service.hpp"

#include <fmt/core.h>
#include <grp.h>
#include <pwd.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <map>
#include <optional>
#include <sstream>

#include "base/text.hpp"
#include "cli/commands.hpp"
#include "protocol/io/permission.hpp"

namespace cli {
namespace {

/// In systemd's order: a file hides one of the same name in a later folder.
constexpr std::array unit_folders{"/etc/systemd/system", "/run/systemd/system",
                                  "/usr/local/lib/systemd/system", "/usr/lib/systemd/system",
                                  "/lib/systemd/system"};

std::optional<std::filesystem::path> find_unit_file() {
  for (const std::filesystem::path folder : unit_folders) {
    if (std::error_code unreadable; exists(folder / service_unit, unreadable)) {
      return folder / service_unit;
    }
  }
  return std::nullopt;
}

/// The files that "systemctl edit" and the like have added, in the order in which they apply.
std::map<std::string, std::filesystem::path> find_drop_ins() {
  std::map<std::string, std::filesystem::path> by_name;
  for (const char* folder : unit_folders) {
    std::error_code missing;
    for (const auto& entry : std::filesystem::directory_iterator(
             fmt::format("{}/{}.d", folder, service_unit), missing)) {
      if (entry.path().extension() == ".conf") {
        by_name.emplace(entry.path().filename(), entry.path());
      }
    }
  }
  return by_name;
}

/// The unit's settings that say who it runs as. Each holds a name or a number.
struct UnitIdentity {
  std::string user = protocol::packaged_user;
  std::string group;
  std::vector<std::string> more_groups;

  void read(const std::filesystem::path& file) {
    std::ifstream lines(file);
    for (std::string line; std::getline(lines, line);) {
      if (const std::size_t equals = line.find('='); equals != std::string::npos) {
        assign(base::trim(line.substr(0, equals)),
               std::string(base::trim(line.substr(equals + 1))));
      }
    }
  }

  void assign(std::string_view key, const std::string& value) {
    if (key == "User") {
      user = value.empty() ? "root" : value;
    } else if (key == "Group") {
      group = value;
    } else if (key == "SupplementaryGroups") {
      if (value.empty()) {
        more_groups.clear();
      }
      std::istringstream words(value);
      for (std::string word; words >> word;) {
        more_groups.push_back(word);
      }
    }
  }
};

std::optional<gid_t> find_group(const std::string& name) {
  if (const auto number = base::parse_integer(name)) {
    return static_cast<gid_t>(*number);
  }
  const group* found = getgrnam(name.c_str());
  return found != nullptr ? std::optional(found->gr_gid) : std::nullopt;
}

std::vector<gid_t> groups_of(const std::string& user, gid_t primary) {
  int count = 1;
  std::vector<gid_t> groups{primary};
  while (getgrouplist(user.c_str(), primary, groups.data(), &count) < 0) {
    groups.resize(static_cast<std::size_t>(count));
  }
  groups.resize(static_cast<std::size_t>(count));
  return groups;
}

/// Like systemd, it joins the groups that the unit names to those that the user is a member of.
std::optional<protocol::Account> service_account() {
  UnitIdentity identity;
  if (const auto file = find_unit_file()) {
    identity.read(*file);
  }
  for (const auto& [name, file] : find_drop_ins()) {
    identity.read(file);
  }
  const auto number = base::parse_integer(identity.user);
  const passwd* entry =
      number ? getpwuid(static_cast<uid_t>(*number)) : getpwnam(identity.user.c_str());
  if (entry == nullptr) {
    return std::nullopt;
  }
  protocol::Account account{.name = entry->pw_name, .user = entry->pw_uid, .is_service = true};
  account.groups = groups_of(account.name, find_group(identity.group).value_or(entry->pw_gid));
  for (const std::string& name : identity.more_groups) {
    if (const auto found = find_group(name)) {
      account.groups.push_back(*found);
    }
  }
  return account;
}

/// A child process becomes the account and asks the kernel, so that folders and ACLs count too.
bool is_forbidden_to(const protocol::Account& account, const std::string& path) {
  constexpr int forbidden = 13;
  const pid_t child = fork();
  if (child == 0) {
    const bool changed = setgroups(account.groups.size(), account.groups.data()) == 0 &&
                         setgid(account.groups.front()) == 0 && setuid(account.user) == 0;
    _exit(changed && access(path.c_str(), R_OK | W_OK) != 0 && errno == EACCES ? forbidden : 0);
  }
  int status = 0;
  return child > 0 && waitpid(child, &status, 0) == child && WIFEXITED(status) &&
         WEXITSTATUS(status) == forbidden;
}

}  // namespace

bool systemd_runs_bridge_with(const std::string& config_file) {
  std::error_code unreadable;
  return config_file == default_config_file &&
         std::filesystem::exists("/run/systemd/system", unreadable) && find_unit_file();
}

std::string why_service_cannot_open(const protocol::Port& port) {
  const auto* path = std::get_if<std::string>(&port);
  const auto account = path != nullptr && geteuid() == 0 ? service_account() : std::nullopt;
  if (!account || !is_forbidden_to(*account, *path)) {
    return "";
  }
  return fmt::format("The service runs as the user {}, who has no permission to open {}. {}",
                     account->name, *path, protocol::permission_advice(*path, *account));
}

}  // namespace cli
