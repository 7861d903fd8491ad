#pragma once

namespace cli {

/// Parses the command line, runs the subcommand and returns the exit status. It never throws.
int run_command_line(int argc, char** argv);

}  // namespace cli
