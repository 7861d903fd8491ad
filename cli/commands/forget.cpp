#include <fmt/core.h>
#include <unistd.h>

#include "base/bad_input.hpp"
#include "cli/access/forgetting.hpp"
#include "cli/commands/commands.hpp"
#include "cli/common_options.hpp"
#include "cli/terminal/console.hpp"
#include "cli/terminal/dialogue.hpp"
#include "config/keys.hpp"

namespace cli {
namespace {

int print_report(const ForgetReport& report) {
  std::ranges::for_each(report.done, print);
  std::ranges::for_each(report.errors, print_failure);
  return report.errors.empty() ? exit_done : exit_failed;
}

/// It leaves the broker before it returns, as a question may wait for any length of time.
int print_preview(const config::Config& config, const std::string& installation,
                  const std::string& id) {
  BrokerVisit broker(config.mqtt);
  return print_report(preview_forget_on(broker, config, installation, id));
}

struct ForgetArguments {
  std::optional<std::string> config_file;
  std::string broker;
  std::string bridge_id;  ///< of another bridge
  std::string projector_id;
  bool assume_yes = false;
  bool dry_run = false;
};

int forget(const ForgetArguments& arguments) {
  if (!arguments.projector_id.empty()) {
    config::check_id(arguments.projector_id);
  }
  if (arguments.projector_id == "bridge") {
    throw base::BadInput(
        "\"bridge\" is no projector. Leave the id out to forget the whole bridge.");
  }
  const auto environment = config::Environment::of_process();
  const bool has_file = arguments.config_file || arguments.broker.empty();
  config::Config config =
      has_file
          ? with_kept_ids(config::load_file(arguments.config_file.value_or(default_config_file),
                                            environment, arguments.broker))
          : config::load_text("projectors: []", "", environment, arguments.broker);
  config.mqtt.has_file = has_file;
  if (!arguments.bridge_id.empty() && arguments.bridge_id != config.bridge.id) {
    config::check_id(arguments.bridge_id);
    config.bridge.id = arguments.bridge_id;
    config.projectors.clear();
  }
  const std::string installation =
      arguments.bridge_id.empty() ? remembered_by(config).installation.id : "";
  if (arguments.dry_run) {
    return print_preview(config, installation, arguments.projector_id);
  }
  if (arguments.projector_id.empty() && !arguments.assume_yes) {
    Dialogue dialogue(false);
    if (!dialogue.is_on_terminal() || isatty(STDOUT_FILENO) == 0) {
      throw base::BadInput(
          fmt::format("Nothing was removed, as there is no terminal to ask on. Name the projector "
                      "to forget, or "
                      "add --yes to forget the whole bridge \"{}\".",
                      config.bridge.id));
    }
    print_preview(config, installation, "");
    if (!dialogue.confirm(fmt::format("Forget the whole bridge \"{}\"?", config.bridge.id),
                          std::nullopt, Dialogue::Default::no)) {
      print("Nothing was removed.");
      return exit_failed;
    }
  }
  BrokerVisit broker(config.mqtt);
  return print_report(forget_on(broker, config, installation, arguments.projector_id));
}

}  // namespace

Subcommand forget_command() {
  const auto arguments = std::make_shared<ForgetArguments>();
  return {
      .name = "forget",
      .summary = "Remove a projector or the whole bridge from the broker and from Home Assistant",
      .options =
          {{"-c,--config", &arguments->config_file,
            fmt::format("The configuration file; by default {}", default_config_file), "FILE"},
           broker_option(arguments->broker,
                         "Use this MQTT broker; without -c, no configuration file is read")
               .not_empty(),
           Option{"--bridge", &arguments->bridge_id,
                  "Forget another bridge that is gone for good, even if it had the configured id",
                  "ID"}
               .not_empty(),
           {"-y,--yes", &arguments->assume_yes,
            "Forget a whole bridge without a question; a script needs this"},
           {"--dry-run", &arguments->dry_run, "Only print what would be removed"},
           Option{"id", &arguments->projector_id,
                  "The projector to forget; leave it out to forget the whole bridge", "ID"}
               .not_empty("It is empty. Leave the id out to forget the whole bridge.")},
      .examples = {"forget --dry-run", "forget hall"},
      .if_extra_word =
          "Name one projector, or none to forget the whole bridge. Put -c before the name of a "
          "configuration file.",
      .run = [arguments] { return forget(*arguments); }};
}

}  // namespace cli
