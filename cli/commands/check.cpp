#include "cli/commands/commands.hpp"
#include "cli/common_options.hpp"
#include "cli/terminal/console.hpp"
#include "config/password_hint.hpp"
#include "config/show.hpp"

namespace cli {
namespace {

int check(const std::string& file) {
  const config::Config config =
      with_kept_ids(config::load_file(file, config::Environment::of_process()));
  for (const std::string& warning : config.warnings) {
    print_warning(warning);
  }
  if (const std::string hint = config::password_hint(config.mqtt); !hint.empty()) {
    print_warning(hint);
  }
  print(config::show(config));
  return exit_done;
}

}  // namespace

Subcommand check_command() {
  const auto file = std::make_shared<std::string>(default_config_file);
  return {
      .name = "check",
      .summary = "Check the configuration, and print it with its defaults and without passwords",
      .options = {config_option(*file)},
      .run = [file] { return check(*file); }};
}

}  // namespace cli
