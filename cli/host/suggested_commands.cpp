#include "cli/host/suggested_commands.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <vector>

#include "base/shell_word.hpp"
#include "base/text.hpp"
#include "cli/host/installed_service.hpp"
#include "protocol/io/permission.hpp"

namespace cli {
namespace {

/// The file that a process was started with, if that is a bridge.
std::optional<std::filesystem::path> config_file_of(const std::filesystem::path& process) {
  std::ifstream file(process / "cmdline");
  std::vector<std::string> words;
  for (std::string word; std::getline(file, word, '\0');) {
    words.push_back(word);
  }
  if (words.size() < 2 || words[1] != "run" ||
      std::filesystem::path(words[0]).filename() != program_invocation_short_name) {
    return std::nullopt;
  }
  std::string path = default_config_file;
  for (std::size_t i = 2; i < words.size(); ++i) {
    if (words[i].starts_with("--port")) {
      return std::nullopt;
    }
    if (words[i - 1] == "-c" || words[i - 1] == "--config") {
      path = words[i];
    } else if (words[i].starts_with("--config=")) {
      path = words[i].substr(words[i].find('=') + 1);
    }
  }
  return process / "cwd" / path;
}

}  // namespace

std::string command_line(const std::string& command) {
  // The program is named as the user called it, which in a clone is not by a name on the PATH.
  return base::shell_word(program_invocation_name) + " " + command;
}

std::string command_line(const std::string& config_file, const std::string& command) {
  return config_file == default_config_file
             ? "sudo " + command_line(command)
             : command_line(command + " -c " + base::shell_word(config_file));
}

std::optional<std::string> bridge_process(const std::string& config_file) {
  std::error_code unreadable;
  const auto own = std::filesystem::read_symlink("/proc/self", unreadable);
  for (const auto& process : std::filesystem::directory_iterator("/proc", unreadable)) {
    const std::string id = process.path().filename();
    const auto file =
        base::parse_integer(id) && id != own ? config_file_of(process.path()) : std::nullopt;
    if (file && std::filesystem::equivalent(*file, config_file, unreadable)) {
      return id;
    }
  }
  return std::nullopt;
}

std::optional<std::string> reload_command(const std::string& config_file) {
  if (config_file == default_config_file && protocol::runs_in_image()) {
    // An editor may replace the mounted file, and only a restart mounts the new one.
    return "docker compose restart";
  }
  if (systemd_runs_bridge_with(config_file)) {
    return "sudo systemctl reload projector-bridge";
  }
  const auto process = bridge_process(config_file);
  return process ? std::optional("kill -HUP " + *process) : std::nullopt;
}

std::string reload_advice(const std::string& config_file) {
  const auto command = reload_command(config_file);
  return command ? fmt::format("Reload the bridge with \"{}\".", *command)
                 : "Reload the bridge on the machine where it runs. For the installed service, "
                   "the command is \"sudo systemctl reload projector-bridge\".";
}

}  // namespace cli
