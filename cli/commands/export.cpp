#include "bridge/topics/topics.hpp"
#include "cli/commands/commands.hpp"
#include "cli/common_options.hpp"
#include "cli/terminal/console.hpp"
#include "discovery/exports.hpp"

namespace cli {
namespace {

struct ExportArguments {
  std::string what;
  std::string device_class = "projector";
  std::string config_file = default_config_file;
};

int export_for_client(const ExportArguments& arguments) {
  const config::Config config =
      with_kept_ids(config::load_file(arguments.config_file, config::Environment::of_process()));
  const std::vector<discovery::Device> devices = bridge::Topics(config).devices(config.projectors);
  print(arguments.what == "dashboard" ? discovery::export_dashboard(devices)
        : arguments.what == "media-player"
            ? discovery::export_media_player(devices, arguments.device_class)
            : discovery::export_node_red(config.mqtt));
  return exit_done;
}

}  // namespace

Subcommand export_command() {
  const auto arguments = std::make_shared<ExportArguments>();
  return {
      .name = "export",
      .summary = "Print YAML to paste into Home Assistant, or a flow for Node-RED",
      .options = {{.names = "what",
                   .target = &arguments->what,
                   .help = "What to export: dashboard, media-player or node-red",
                   .choices = {"dashboard", "media-player", "node-red"},
                   .if_wrong = "Say what to export: dashboard, media-player or node-red."},
                  {.names = "--device-class",
                   .target = &arguments->device_class,
                   .help = "The media player's device class; Home Assistant before 2026.9 needs tv",
                   .kind = "projector|tv",
                   .choices = {"projector", "tv"}},
                  config_option(arguments->config_file)},
      .examples = {"export dashboard", "export media-player --device-class tv"},
      .run = [arguments] { return export_for_client(*arguments); }};
}

}  // namespace cli
