#pragma once

#include "bridge/cli/commands.hpp"
#include "bridge/cli/dialogue.hpp"

namespace bridge::cli {

/// Throws BadInput for any flag about Home Assistant that cannot be right. It reads no token.
void check_home_assistant_flags(const Arguments::HomeAssistant& flags);

/// `home-assistant install`, which asks for what the flags leave open.
void ask_and_install(Dialogue& dialogue, const Arguments::HomeAssistant& flags,
                     const config::Config& config);

}  // namespace bridge::cli
