// The subcommands that do no more than load a configuration and hand it on.
#include "bridge/service/service.hpp"
#include "cli/commands.hpp"
#include "cli/terminal/console.hpp"
#include "config/password_hint.hpp"
#include "config/show.hpp"
#include "discovery/exports.hpp"

namespace cli {

int run(const Arguments& arguments) {
  // Never destroyed: that would restore the default handlers, and a second SIGTERM would kill us.
  static auto& loop = *new base::EventLoop;
  bridge::Service(loop, [&] {
    const auto environment = config::Environment::of_process();
    return arguments.projector.port.empty()
               ? config::load_file(arguments.config_file, environment, arguments.broker)
               : config::load_flags(arguments.projector, environment, arguments.broker);
  }).run();
  return exit_done;
}

int check(const Arguments& arguments) {
  const config::Config config =
      config::load_file(arguments.config_file, config::Environment::of_process());
  for (const std::string& warning : config.warnings) {
    print_warning(warning);
  }
  if (const std::string hint = config::password_hint(config.mqtt); !hint.empty()) {
    print_warning(hint);
  }
  print(config::show(config));
  return exit_done;
}

int export_for_client(const Arguments& arguments) {
  const config::Config config =
      config::load_file(arguments.config_file, config::Environment::of_process());
  const std::vector<discovery::Device> devices = bridge::Topics(config).devices(config.projectors);
  print(arguments.name == "dashboard" ? discovery::export_dashboard(devices)
        : arguments.name == "media-player"
            ? discovery::export_media_player(devices, arguments.device_class)
            : discovery::export_node_red(devices, config.mqtt));
  return exit_done;
}

}  // namespace cli
