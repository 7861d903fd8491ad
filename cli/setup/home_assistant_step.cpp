#include "cli/access/running_bridge.hpp"
#include "cli/commands/home_assistant.hpp"
#include "cli/host/suggested_commands.hpp"
#include "cli/setup/steps.hpp"
#include "cli/terminal/console.hpp"

namespace cli {
namespace {

/// Home Assistant can discover a projector only once its bridge has announced it.
bool is_announced(const config::Config& config, const std::string& id) {
  try {
    RunningBridge bridge(config);
    const std::string document = bridge.topics().discovery(id);
    bridge.broker().subscribe({document});
    return bridge.online() && !bridge.broker().latest(document).empty();
  } catch (const std::runtime_error&) {
    return false;
  }
}

}  // namespace

void offer_home_assistant(Dialogue& dialogue, const SetupArguments& arguments,
                          const config::Config& config, const std::string& id) {
  const bool is_asked_for = arguments.home_assistant.url.has_value();
  if (!is_asked_for && (arguments.skips_home_assistant || !config.home_assistant.enabled)) {
    return;
  }
  const std::string command = command_line(arguments.config_file, "home-assistant install");
  const bool can_ask = !is_asked_for && !dialogue.unattended() && !arguments.skips_broker_test &&
                       is_announced(config, id);
  const bool is_wanted =
      is_asked_for ||
      (can_ask && dialogue.confirm("\nAdd its media player, blueprints and a dashboard to Home "
                                   "Assistant?",
                                   std::nullopt, Dialogue::Default::yes_if_attended));
  if (!is_wanted) {
    print(
        "\nWhile the bridge is running, this gives Home Assistant a media player and a "
        "dashboard:\n  " +
        command);
    return;
  }
  try {
    ask_and_install(dialogue, arguments.home_assistant, arguments.config_file, config);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(std::string(error.what()) +
                             "\nThe configuration is saved. To try only this step again:\n  " +
                             command);
  }
}

}  // namespace cli
