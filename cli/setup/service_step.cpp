#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>

#include "cli/commands/status.hpp"
#include "cli/host/installed_service.hpp"
#include "cli/host/suggested_commands.hpp"
#include "cli/setup/steps.hpp"
#include "cli/terminal/console.hpp"

namespace cli {
namespace {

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

bool can_start_service(const std::string& config_file) {
  return geteuid() == 0 && systemd_runs_bridge_with(config_file);
}

int start_or_explain(Dialogue& dialogue, const SetupArguments& arguments, const std::string& id,
                     bool among_several) {
  const std::string things_to_try = "  " + command_line(arguments.config_file, "status") + "\n  " +
                                    command_line(arguments.config_file, "set") +
                                    (among_several ? " --id " + id : "") + " power on";
  if (!can_start_service(arguments.config_file)) {
    const auto reload = reload_command(arguments.config_file);
    print(reload ? "\nMake the running bridge read the file again:\n  " + *reload +
                       "\nThen try:\n" + things_to_try
                 : "\nStart the bridge:\n  " + command_line(arguments.config_file, "run") +
                       "\nThen try these in another terminal:\n" + things_to_try);
    return exit_done;
  }
  if (!dialogue.confirm("Start the service, now and at every boot?", arguments.start,
                        Dialogue::Default::yes)) {
    print(
        "\nTo start it later:\n  sudo systemctl enable projector-bridge\n"
        "  sudo systemctl reload-or-restart projector-bridge\nThen try:\n" +
        things_to_try);
    return exit_done;
  }
  const bool started = systemctl("enable") && systemctl("reload-or-restart");
  if (!started || (!arguments.skips_broker_test && !show_status({}).works)) {
    print_failure(
        "The file is saved, but the service does not work yet. See \"journalctl -u "
        "projector-bridge\".");
    return exit_failed;
  }
  print("\nThe service runs. Try:\n" + things_to_try);
  return exit_done;
}

}  // namespace cli
