#include <fmt/core.h>

#include "bridge/service/service.hpp"
#include "cli/commands/commands.hpp"
#include "cli/common_options.hpp"
#include "cli/host/suggested_commands.hpp"
#include "cli/terminal/console.hpp"

namespace cli {
namespace {

struct RunArguments {
  ConfigSource source;
  config::Flags projector;
};

void mention_running_bridge(const std::string& file) {
  if (const auto process = bridge_process(file)) {
    print_warning(
        fmt::format("The bridge is running with this file already, as process {}. Press Ctrl-C to "
                    "end this second one. \"{}\" shows the first. Has the file changed? {}",
                    *process, command_line(file, "status"), reload_advice(file)));
  }
}

int run(const RunArguments& arguments) {
  // Never destroyed: that would restore the default handlers, and a second SIGTERM would kill us.
  static auto& loop = *new base::EventLoop;
  if (arguments.projector.port.empty()) {
    mention_running_bridge(arguments.source.file);
  }
  bridge::Service(loop, [&] {
    const auto environment = config::Environment::of_process();
    return arguments.projector.port.empty()
               ? config::load_file(arguments.source.file, environment, arguments.source.broker)
               : config::load_flags(arguments.projector, environment, arguments.source.broker);
  }).run();
  return exit_done;
}

}  // namespace

Subcommand run_command() {
  const auto arguments = std::make_shared<RunArguments>();
  config::Flags& projector = arguments->projector;
  return {
      .name = "run",
      .summary = "Run the bridge in the foreground",
      .options = {config_option(arguments->source.file),
                  port_option(projector).excluding({"--config"}),
                  only_with_port(model_option(projector)),
                  only_with_port(model_file_option(projector)),
                  {.names = "--id",
                   .target = &projector.id,
                   .help = "The projector's id in topics",
                   .kind = "ID",
                   .shows_default = true,
                   .needs = "--port"},
                  allow_option(projector),
                  broker_option(
                      arguments->source.broker,
                      "The MQTT broker; by default the configured one, or mqtt://localhost:1883")},
      .examples = {"run -c bridge.yaml",
                   "run --port /dev/ttyUSB0 --model 4220 --broker mqtt://broker.lan"},
      .footer =
          std::string(
              "With --port and --model, it runs one projector and reads no configuration file.\n") +
          login_without_file,
      .if_extra_word = port_or_file_advice,
      .run = [arguments] { return run(*arguments); }};
}

}  // namespace cli
