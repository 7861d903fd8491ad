#pragma once

#include "cli/common_options.hpp"

namespace cli {

struct StatusVerdict {
  bool works = false;  ///< the bridge is online, and has opened every projector's port
  bool is_ok = false;  ///< also, no lamp may be burning out of reach, and no id is in conflict
};

/// Prints what `status` prints.
StatusVerdict show_status(const ConfigSource& source, bool as_json = false);
/// Prints what `status --group` prints, and returns whether no room is in trouble.
bool show_group_status(const ConfigSource& source, const std::string& group, bool as_json);

}  // namespace cli
