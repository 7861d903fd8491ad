#include "cli/common_options.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cstring>

#include "base/bad_input.hpp"
#include "bridge/fleet/memory/kept_ids.hpp"
#include "bridge/fleet/memory/memory.hpp"
#include "bridge/fleet/store/database.hpp"
#include "cli/terminal/console.hpp"

namespace cli {

bridge::Remembered remembered_by(const config::Config& config) {
  try {
    return bridge::read_memory(config.state_dir);
  } catch (const std::runtime_error&) {
    return {};
  }
}

bridge::Remembered read_store_of(const config::Config& config) {
  using bridge::database::StoreError;
  try {
    bridge::Remembered remembered = bridge::read_memory(config.state_dir);
    if (remembered.records.empty()) {
      print_warning(fmt::format(
          "There is no store in {} yet. The bridge makes it when it starts. If it runs as another "
          "user, run this command as that user too.",
          config.state_dir));
    }
    return remembered;
  } catch (const StoreError& error) {
    throw std::runtime_error(
        fmt::format("Cannot read the store {}: {}. {}", bridge::database::file_in(config.state_dir),
                    error.what(),
                    error.kind == StoreError::Kind::newer ? "Install the newer version again."
                    : error.kind == StoreError::Kind::damaged
                        ? "The bridge sets it aside when it starts."
                        : "Run this command as the bridge's user, or with sudo."));
  }
}

config::Config with_kept_ids(config::Config config) {
  if (std::ranges::any_of(config.projectors, &config::Projector::has_derived_id)) {
    bridge::keep_ids(config.projectors, remembered_by(config).records);
  }
  return config;
}

config::Config ConfigSource::load() const {
  if (file == default_config_file && access(file.c_str(), R_OK) != 0) {
    const int error = errno;
    throw base::BadInput(fmt::format(
        "Cannot read {}: {}. {}, or name another file with -c.", file, std::strerror(error),
        error == ENOENT ? "Run \"sudo projector-bridge setup\" first"
                        : "It is closed because it may hold the broker's password. Put sudo before "
                          "the command"));
  }
  return with_kept_ids(config::load_file(file, config::Environment::of_process(), broker));
}

Option config_option(std::string& file) {
  return {.names = "-c,--config",
          .target = &file,
          .help = "The configuration file",
          .kind = "FILE",
          .shows_default = true};
}

Option broker_option(std::string& url, std::string help) {
  return {.names = "--broker",
          .target = &url,
          .help = std::move(help),
          .kind = "URL",
          .is_secret = holds_secret};
}

Option group_option(std::string& group) {
  return Option{"--group", &group, "Cover this group on every bridge; \"all\" has every projector",
                "GROUP"}
      .not_empty();
}

Option json_option(bool& json) { return {"--json", &json, "Print JSON, for scripts"}; }

Option port_option(config::Flags& projector) {
  return {"--port", &projector.port,
          "The projector's serial device, or tcp://host:port for a serial server", "PORT"};
}

Option model_option(config::Flags& projector) {
  return {"--model", &projector.model,
          "The projector's model; \"projector-bridge models\" lists them", "MODEL"};
}

Option model_file_option(config::Flags& projector) {
  return Option{"--model-file", &projector.model_file,
                "A file that describes your model, in place of --model", "FILE"}
      .excluding({"--model"});
}

Option allow_option(config::Flags& projector) {
  return Option{"--allow", &projector.allow,
                "Enable risky commands: any of factory_reset,passwords,raw", "LIST"}
      .needing("--port",
               "For a projector in a configuration file, add a line such as \"allow: [raw]\" to it "
               "there.");
}

Option only_with_port(Option option) {
  return std::move(option).needing("--port",
                                   "A projector in a configuration file has its model there.");
}

bool holds_secret(std::string_view url) { return url.find_first_of("@?") != std::string::npos; }

}  // namespace cli
