#pragma once

#include "cli/commands.hpp"

/// Which projector a command means. Each of these throws BadInput.
namespace cli {

/// Whether `get` or `set` opens the port itself, instead of asking the running bridge.
inline bool is_direct(const Arguments& arguments) { return !arguments.projector.port.empty(); }

/// The file or, for a direct command, what the options describe.
config::Config load_file_or_options(const Arguments& arguments);

/// An empty id stands for the only projector.
const config::Projector& choose_projector(const config::Config& config, const std::string& id);

/// People write "set cinema volume 3", where the id belongs after --id.
void check_first_word_is_no_id(const config::Config& config, const Arguments& arguments,
                               std::string_view command);

}  // namespace cli
