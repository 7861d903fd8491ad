#include "cli/host/installed_service.hpp"

#include <fmt/core.h>
#include <grp.h>
#include <pwd.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <map>
#include <optional>
#include <sstream>

#include "base/text.hpp"
#include "protocol/io/permission.hpp"

namespace cli {
namespace {

/// What systemd says of the unit, with all its drop-ins applied. Empty if it does not have it.
std::map<std::string, std::string> unit_properties() {
  const std::string command = fmt::format(
      "systemctl show --property=LoadState,User,Group,SupplementaryGroups {} 2>/dev/null",
      service_unit);
  std::map<std::string, std::string> properties;
  FILE* const output = popen(command.c_str(), "re");
  if (output == nullptr) {
    return {};
  }
  for (std::array<char, 4096> buffer{};
       std::fgets(buffer.data(), buffer.size(), output) != nullptr;) {
    const std::string line(base::trim(buffer.data()));
    properties[line.substr(0, line.find('='))] = line.substr(line.find('=') + 1);
  }
  pclose(output);
  if (properties["LoadState"] != "loaded") {
    properties.clear();
  }
  return properties;
}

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
  auto unit = unit_properties();
  const std::string user = unit.empty()           ? protocol::packaged_user
                           : unit["User"].empty() ? "root"
                                                  : unit["User"];
  const auto number = base::parse_integer(user);
  const passwd* entry = number ? getpwuid(static_cast<uid_t>(*number)) : getpwnam(user.c_str());
  if (entry == nullptr) {
    return std::nullopt;
  }
  protocol::Account account{.name = entry->pw_name, .user = entry->pw_uid, .is_service = true};
  account.groups = groups_of(account.name, find_group(unit["Group"]).value_or(entry->pw_gid));
  std::istringstream more_groups(unit["SupplementaryGroups"]);
  for (std::string name; more_groups >> name;) {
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
  return config_file == default_config_file && !unit_properties().empty();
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
