#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <filesystem>

#include "bridge/cli/console.hpp"
#include "bridge/cli/installed_service.hpp"
#include "bridge/cli/setup/steps.hpp"
#include "protocol/shell_word.hpp"

namespace bridge::cli {
namespace {

namespace fs = std::filesystem;
using protocol::shell_word;

bool systemctl(const char* verb) {
  std::string program = "systemctl";
  std::string action = verb;
  std::string name = service_unit;
  const std::array<char*, 4> words{program.data(), action.data(), name.data(), nullptr};
  pid_t child = 0;
  int status = 0;
  return posix_spawnp(&child, words[0], nullptr, nullptr, words.data(), environ) == 0 &&
         waitpid(child, &status, 0) == child && status == 0;
}

}  // namespace

std::string command_line(const Arguments& arguments, const std::string& command,
                         const std::string& file_flag) {
  const bool is_default = arguments.config_file == default_config_file;
  // The program is named as the user called it, which in a clone is not by a name on the PATH.
  return fmt::format("{}{} {}{}", is_default ? "sudo " : "", shell_word(program_invocation_name),
                     command,
                     is_default ? "" : " " + file_flag + " " + shell_word(arguments.config_file));
}

bool can_start_service(const std::string& config_file) {
  std::error_code unreadable;
  return config_file == default_config_file && geteuid() == 0 &&
         fs::exists("/run/systemd/system", unreadable) && unit_is_installed();
}

int start_or_explain(Dialogue& dialogue, const Arguments& arguments, const std::string& id,
                     bool among_several) {
  const std::string things_to_try = "  " + command_line(arguments, "status") + "\n  " +
                                    command_line(arguments, "set") +
                                    (among_several ? " --id " + id : "") + " power on";
  if (!can_start_service(arguments.config_file)) {
    print("\nStart the bridge, or send a running one SIGHUP:\n  " + command_line(arguments, "run") +
          "\nBeside it, try:\n" + things_to_try);
    return exit_done;
  }
  if (!dialogue.confirm("Start the service, now and at every boot?", arguments.setup.start,
                        Dialogue::Default::yes)) {
    print(
        "\nTo start it later:\n  sudo systemctl enable projector-bridge\n"
        "  sudo systemctl reload-or-restart projector-bridge\nThen try:\n" +
        things_to_try);
    return exit_done;
  }
  const bool started = systemctl("enable") && systemctl("reload-or-restart");
  if (!started || (arguments.setup.test_broker && status({}) != exit_done)) {
    print_failure(
        "The file is saved, but the service does not work yet. See \"journalctl -u "
        "projector-bridge\".");
    return exit_failed;
  }
  print("\nThe service runs. Try:\n" + things_to_try);
  return exit_done;
}

}  // namespace bridge::cli
