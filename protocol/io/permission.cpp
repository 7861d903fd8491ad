#include "protocol/io/permission.hpp"

#include <fmt/core.h>
#include <grp.h>
#include <pwd.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "base/shell_word.hpp"

namespace protocol {
namespace {

constexpr const char* udev_advice =
    "Give it the group dialout and the mode 660 with a udev rule. Put the line SUBSYSTEM==\"tty\", "
    "SUBSYSTEMS==\"usb\", GROUP=\"dialout\", MODE=\"0660\" in /etc/udev/rules.d/99-serial.rules, "
    "and plug the adapter in again.";

std::string console_advice(const std::string& path) {
  std::error_code unreadable;
  const std::string device = std::filesystem::canonical(path, unreadable).filename();
  return fmt::format(
      "That usually means that a serial console is on it, and joining the group does not help. On "
      "a Raspberry Pi, run \"sudo raspi-config\", and under Interface Options, Serial Port, switch "
      "the login shell off and the hardware on. Elsewhere, run \"sudo systemctl mask "
      "serial-getty@{0}.service\" and take console={0} off the kernel's command line. Then reboot.",
      device.starts_with("tty") ? base::shell_word(device) : "DEVICE");
}

std::string joining_advice(gid_t number, const group* named, const Account& account) {
  if (runs_in_image()) {
    return fmt::format("Add \"{}\" to group_add in compose.yaml, and run \"docker compose up -d\".",
                       number);
  }
  if (named == nullptr) {
    return udev_advice;
  }
  return fmt::format(
      "The user {} is not in it. Run \"sudo usermod -aG {} {}\", and then {}.", account.name,
      base::shell_word(named->gr_name), base::shell_word(account.name),
      account.is_service ? "\"sudo systemctl restart projector-bridge\"" : "log in again");
}

std::string group_advice(const struct stat& device, const group* named, const Account& account) {
  const bool is_member = std::find(account.groups.begin(), account.groups.end(), device.st_gid) !=
                         account.groups.end();
  const bool group_may_use = (device.st_mode & S_IRGRP) != 0 && (device.st_mode & S_IWGRP) != 0;
  if (is_member && group_may_use) {
    return fmt::format(
        "The user {} is in it, so something else is in the way: a closed folder, the service's "
        "DeviceAllow, or a container's device_cgroup_rules.",
        account.name);
  }
  if (device.st_gid == 0) {
    return udev_advice;
  }
  if (group_may_use) {
    return joining_advice(device.st_gid, named, account);
  }
  return fmt::format("Its mode {:03o} does not let that group read and write. {}",
                     device.st_mode & ACCESSPERMS, udev_advice);
}

}  // namespace

/// Only the image lists its packages in this folder: see scripts/lib/image-files.
bool runs_in_image() { return access("/var/lib/dpkg/status.d/projector-bridge", F_OK) == 0; }

Account own_account() {
  const passwd* entry = getpwuid(geteuid());
  Account account{.name = entry != nullptr ? entry->pw_name : std::to_string(geteuid()),
                  .user = geteuid()};
  account.groups.resize(static_cast<std::size_t>(std::max(getgroups(0, nullptr), 0)));
  if (getgroups(static_cast<int>(account.groups.size()), account.groups.data()) < 0) {
    account.groups.clear();
  }
  account.groups.insert(account.groups.begin(), getegid());
  account.is_service = account.name == packaged_user || std::getenv("NOTIFY_SOCKET") != nullptr;
  return account;
}

std::string permission_advice(const std::string& path, const Account& account) {
  struct stat device {};
  if (stat(path.c_str(), &device) != 0) {
    return fmt::format("A folder on the way to it is closed to the user {}.", account.name);
  }
  const group* named = getgrgid(device.st_gid);
  const std::string name = named != nullptr ? named->gr_name : std::to_string(device.st_gid);
  return fmt::format("It belongs to the group {}. {}", name,
                     name == "tty" ? console_advice(path) : group_advice(device, named, account));
}

}  // namespace protocol
