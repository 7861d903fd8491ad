#pragma once

#include "cli/commands.hpp"
#include "cli/terminal/dialogue.hpp"

namespace cli {

/// Throws BadInput for any flag about Home Assistant that cannot be right. It reads no token.
void check_home_assistant_flags(const Arguments::HomeAssistant& flags);

/// `home-assistant install`, which asks for what the flags leave open.
void ask_and_install(Dialogue& dialogue, const Arguments::HomeAssistant& flags,
                     const config::Config& config);

}  // namespace cli
