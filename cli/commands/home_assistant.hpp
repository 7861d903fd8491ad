#pragma once

#include "cli/common_options.hpp"
#include "cli/terminal/dialogue.hpp"

namespace cli {

struct HomeAssistantArguments {
  std::optional<std::string> url;
  std::optional<std::string> token_file;
  std::string ca_file;
  std::optional<std::string> night_off;
  std::string wait = "30s";
  bool dry_run = false;
  bool force = false;
};

/// `setup` has these options too.
Option token_file_option(HomeAssistantArguments& flags);
Option night_off_option(HomeAssistantArguments& flags);

/// Throws BadInput for any flag about Home Assistant that cannot be right. It reads no token.
void check_home_assistant_flags(const HomeAssistantArguments& flags);

/// `home-assistant install`, which asks for what the flags leave open.
void ask_and_install(Dialogue& dialogue, const HomeAssistantArguments& flags,
                     const std::string& config_file, const config::Config& config);

}  // namespace cli
