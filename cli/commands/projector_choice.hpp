#pragma once

#include "cli/common_options.hpp"

/// Which projector a command means. Each of these throws BadInput.
namespace cli {

/// What `get` and `set` both take.
struct SettingArguments {
  ConfigSource source;
  std::string projector_id;
  config::Flags projector;  ///< for one that is reached directly
  std::vector<std::string> words;
  bool json = false;
  bool trace = false;
};

/// A subcommand with the options for all of these but the words.
Subcommand setting_command(std::string name, std::string summary, std::vector<std::string> examples,
                           SettingArguments& arguments);

/// Whether `get` or `set` opens the port itself, instead of asking the running bridge.
inline bool is_direct(const SettingArguments& arguments) {
  return !arguments.projector.port.empty();
}

/// The file or, for a direct command, what the options describe.
config::Config load_file_or_options(const SettingArguments& arguments);

/// An empty id stands for the only projector.
const config::Projector& choose_projector(const config::Config& config, const std::string& id);

/// People write "set cinema volume 3", where the id belongs after --id.
void check_first_word_is_no_id(const config::Config& config, const SettingArguments& arguments,
                               std::string_view command);

}  // namespace cli
