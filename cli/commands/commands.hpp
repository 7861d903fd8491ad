#pragma once

#include "cli/subcommand.hpp"

/// Each is defined beside its code. cli/command_line.cpp lists them in the order of the help.
namespace cli {

Subcommand setup_command();
Subcommand home_assistant_command();
Subcommand run_command();
Subcommand demo_command();
Subcommand status_command();
Subcommand watch_command();
Subcommand history_command();
Subcommand lamps_command();
Subcommand check_command();
Subcommand export_command();
Subcommand forget_command();
Subcommand get_command();
Subcommand set_command();
Subcommand probe_command();
Subcommand models_command();
Subcommand simulate_command();

}  // namespace cli
