#pragma once

#include "cli/commands/home_assistant.hpp"
#include "cli/terminal/dialogue.hpp"
#include "config/yaml_editor.hpp"

/// The steps of `setup`, in their order. None of them writes the file.
namespace cli {

/// The answers that the options give in advance.
struct SetupArguments {
  std::string config_file = default_config_file;
  config::Flags projector;
  std::string projector_id;  ///< empty unless it is given, unlike `projector.id`
  std::optional<std::string> name;
  std::optional<bool> power_on;
  std::string broker;
  std::string username;
  std::string password_file;
  std::string ca_file;
  std::optional<bool> start;
  HomeAssistantArguments home_assistant;
  bool skips_probe = false;
  bool skips_broker_test = false;
  bool skips_home_assistant = false;
  bool assume_yes = false;
};

/// The configuration as it will be saved.
struct Draft {
  std::string path;
  config::YamlEditor yaml;
  bool holds_new_secret = false;

  /// As `run` would see it from this shell. Throws BadInput.
  config::Config load() const;
};

struct NewProjector {
  protocol::Port port;
  std::string model;  ///< a built-in one, or else
  std::string model_file;
  std::string name;
  std::string id;
};

/// The one of `projectors` that is on this port, by whichever name; or null.
const config::Projector* projector_on(const protocol::Port& port,
                                      const std::vector<config::Projector>& projectors);

/// The one whose id Home Assistant would take for this one; or null.
const config::Projector* projector_with_id(const std::string& id,
                                           const std::vector<config::Projector>& projectors);

/// Asks for a port, tests it, and finds the model. It sends nothing to a port of `existing`, and
/// gives no model for one.
NewProjector find_projector(Dialogue& dialogue, const SetupArguments& arguments,
                            const std::vector<config::Projector>& existing);

void name_projector(Dialogue& dialogue, const SetupArguments& arguments,
                    const std::vector<config::Projector>& existing, NewProjector& projector);

/// Lets the user change the name or the model of a projector that the draft has already.
void correct_projector(Dialogue& dialogue, const SetupArguments& arguments,
                       const config::Projector& present, Draft& draft);

/// Asks until a broker and a login pass a round trip, and puts them into the draft. With
/// `in_use`, those of the draft are tried first.
void choose_broker(Dialogue& dialogue, const SetupArguments& arguments, bool in_use, Draft& draft);

/// Replaces the ids that another installation has on the draft's broker.
void choose_free_ids(const SetupArguments& arguments, bool chooses_bridge_id, Draft& draft,
                     NewProjector& projector);

/// Gives the draft's projector a time to switch off, if the user wants one.
void choose_night_off(Dialogue& dialogue, const SetupArguments& arguments, const std::string& id,
                      bool is_new, Draft& draft);

/// Whether systemd runs the bridge with this file, and we may tell it to.
bool can_start_service(const std::string& config_file);
/// Starts the service if the user agrees, and else says how. Returns the exit status.
int start_or_explain(Dialogue& dialogue, const SetupArguments& arguments, const std::string& id,
                     bool among_several);

/// Installs the media player and the rest if the user agrees, and else says how.
void offer_home_assistant(Dialogue& dialogue, const SetupArguments& arguments,
                          const config::Config& config, const std::string& id);

}  // namespace cli
