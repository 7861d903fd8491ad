#pragma once

#include "simulator/server.hpp"

namespace simulator {

/// Carries out one line typed at a simulator, such as "remote volume 5". Returns one line of
/// JSON: the simulator's state, or an error.
std::string run_console_line(Server& server, std::string_view line);

}  // namespace simulator
