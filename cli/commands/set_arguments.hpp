#pragma once

#include "cli/commands/projector_choice.hpp"
#include "cli/commands/settings_file.hpp"

/// What `set` takes, for one projector and for a group.
namespace cli {

struct SetArguments : SettingArguments {
  std::string group;
  std::string file;
  bool wait = false;

  /// Setting names hold no "=", so the first word tells the two ways of writing apart.
  bool is_written_as_scene() const {
    return words.empty() || words.front().find('=') != std::string::npos;
  }
};

/// The names and values as they were typed. A name alone has an empty value. Throws BadInput, which
/// repeats none of them, as one may be a password.
std::vector<std::pair<std::string, std::string>> typed_settings(const SetArguments& arguments);

/// Runs `set --group`, and returns the exit status.
int set_group(const SetArguments& arguments, const config::Config& config, const Texts& file);

}  // namespace cli
