#pragma once

#include <vector>

#include "protocol/io/port.hpp"

/// How `setup` and `probe` name a port in a configuration.
namespace cli {

/// A name that leads to the same projector from any folder and after any boot, if there is one.
/// A stable name stays as it was typed.
protocol::Port lasting_name(const protocol::Port& port);

/// Sentences on what the user should know of the `lasting_name` of this port. Empty if nothing.
std::string explain_lasting_name(const protocol::Port& typed);

/// A sentence on by-path names, if one is among `names`. Empty otherwise.
std::string explain_by_path(const std::vector<std::string>& names);

}  // namespace cli
