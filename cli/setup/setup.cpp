#include <fmt/core.h>
#include <grp.h>
#include <unistd.h>

#include <nlohmann/json.hpp>

#include "base/bad_input.hpp"
#include "bridge/topics/topics.hpp"
#include "cli/commands/commands.hpp"
#include "cli/commands/home_assistant.hpp"
#include "cli/setup/steps.hpp"
#include "cli/terminal/console.hpp"
#include "config/dotted_keys.hpp"
#include "config/editable_file.hpp"
#include "config/keys.hpp"
#include "config/yaml_tree.hpp"

namespace cli {
namespace {

using base::BadInput;
using base::Json;

/// The projectors come last, so that an owner can add one at the end.
constexpr const char* new_file_text =
    "# \"projector-bridge setup\" adds a projector, and \"projector-bridge check\" shows every "
    "key.\n"
    "mqtt:\n"
    "  url: mqtt://localhost:1883\n"
    "bridge:\n"
    "projectors: []\n";

Draft draft_of(const config::EditableFile& file) {
  Draft draft{file.path(), {file.exists() ? file.text() : new_file_text, file.path()}};
  const config::Node root = config::parse_yaml(draft.yaml.text(), draft.path);
  const bool takes_keys =
      root.kind == config::Node::Kind::map || root.kind == config::Node::Kind::empty;
  if (takes_keys && root.find("projectors") == nullptr) {
    draft.yaml.set({"projectors"}, Json::array());
  }
  return draft;
}

/// The id defaults to the host name, which may change, and which other machines may have too.
/// Returns whether the file has left the choice to us.
bool pin_bridge_id(Draft& draft) {
  const config::Config config = draft.load();
  const config::Node root = config::parse_with_dotted_keys(draft.yaml.text(), draft.path);
  const config::Node* bridge = root.find("bridge");
  const config::Node* id = bridge != nullptr ? bridge->find("id") : nullptr;
  if (!config.projectors.empty() || (id != nullptr && !id->text.empty())) {
    return false;
  }
  draft.yaml.set({"bridge", "id"}, config.bridge.id);
  return true;
}

Json entry_of(const NewProjector& projector) {
  Json entry{{"name", projector.name}, {"id", projector.id}};
  if (projector.model.empty()) {
    entry["model_file"] = projector.model_file;
  } else {
    entry["model"] = projector.model;
  }
  entry["port"] = to_string(projector.port);
  return entry;
}

std::optional<gid_t> group_of_service(const std::string& config_file) {
  const group* found =
      config_file == default_config_file && geteuid() == 0 ? getgrnam("projector-bridge") : nullptr;
  return found != nullptr ? std::optional(found->gr_gid) : std::nullopt;
}

/// Everything up to the saving of the file. Returns the projector's id.
std::string interview(Dialogue& dialogue, const SetupArguments& arguments,
                      const std::vector<config::Projector>& existing, bool chooses_bridge_id,
                      Draft& draft) {
  NewProjector projector = find_projector(dialogue, arguments, existing);
  if (const config::Projector* present = projector_on(projector.port, existing)) {
    correct_projector(dialogue, arguments, *present, draft);
    choose_broker(dialogue, arguments, true, draft);
    return present->id;
  }
  name_projector(dialogue, arguments, existing, projector);
  choose_broker(dialogue, arguments, !existing.empty(), draft);
  if (!arguments.skips_broker_test) {
    choose_free_ids(arguments, chooses_bridge_id, draft, projector);
  }
  draft.yaml.append({"projectors"}, entry_of(projector));
  return projector.id;
}

int setup(const SetupArguments& arguments) {
  if (arguments.start.value_or(false) && !can_start_service(arguments.config_file)) {
    throw BadInput(
        fmt::format("--start needs root, systemd and the installed service, which reads only {}.",
                    default_config_file));
  }
  if (!arguments.projector.model.empty() || !arguments.projector.model_file.empty()) {
    config::load_model(arguments.projector);
  }
  check_home_assistant_flags(arguments.home_assistant);
  const config::EditableFile file(arguments.config_file);
  Draft draft = draft_of(file);
  // The package installs the default file, so that one is as good as new until it has a projector.
  const bool chooses_bridge_id =
      (!file.exists() || file.path() == default_config_file) && pin_bridge_id(draft);
  Dialogue dialogue(arguments.assume_yes);
  const std::vector<config::Projector> existing = draft.load().projectors;
  print(fmt::format(
      "This sets up a projector in {}. Until it is saved, Ctrl-C changes nothing there.\n",
      file.path()));
  const std::string id = interview(dialogue, arguments, existing, chooses_bridge_id, draft);
  choose_night_off(dialogue, arguments, id, projector_with_id(id, existing) == nullptr, draft);

  const config::Config config = draft.load();
  for (const std::string& warning : config.warnings) {
    print_warning(warning);
  }
  if (draft.yaml.text() != file.text()) {
    file.save(draft.yaml.text(), {draft.holds_new_secret, group_of_service(file.path())});
    print(fmt::format("Saved {}. The projector's topics start with {}.", file.path(),
                      bridge::Topics(config).of(id, "")));
  }
  const int status = start_or_explain(dialogue, arguments, id, config.projectors.size() > 1);
  if (status == exit_done) {
    offer_home_assistant(dialogue, arguments, config, id);
  }
  return status;
}

std::vector<Option> setup_options(SetupArguments& given) {
  return {
      config_option(given.config_file),
      port_option(given.projector),
      {"--power-on", YesOrNo{&given.power_on, true},
       "Switch the projector on if that is needed to find its model"},
      Option{"--no-power-on", YesOrNo{&given.power_on, false}, "Never switch the projector on"}
          .excluding({"--power-on"}),
      {"--no-probe", &given.skips_probe, "Do not test the port, and send nothing to it"},
      model_option(given.projector),
      model_file_option(given.projector),
      {"--name", &given.name, "The projector's name in Home Assistant", "NAME"},
      {"--id", &given.projector_id,
       "The projector's id in topics; by default it is made from the name", "ID"},
      broker_option(given.broker, "The MQTT broker, such as mqtt://homeassistant.local:1883"),
      {"--username", &given.username, "The user name for the broker", "NAME"},
      {"--password-file", &given.password_file, "Copy the password for the broker from this file",
       "FILE"},
      {"--ca-file", &given.ca_file, "The certificate of the broker's CA, if that is a private one",
       "FILE"},
      {"--no-broker-test", &given.skips_broker_test,
       "Save the broker's address without testing it"},
      {"--start", YesOrNo{&given.start, true}, "Start the service, now and at every boot"},
      Option{"--no-start", YesOrNo{&given.start, false}, "Do not start the service"}.excluding(
          {"--start"}),
      {.names = "--home-assistant",
       .target = &given.home_assistant.url,
       .help =
           "Add the media player, blueprints and dashboard to the Home Assistant at this address",
       .kind = "URL",
       .is_secret = holds_secret},
      Option{"--no-home-assistant", &given.skips_home_assistant,
             "Do not offer to set up Home Assistant"}
          .excluding({"--home-assistant"}),
      token_file_option(given.home_assistant).needing("--home-assistant"),
      night_off_option(given.home_assistant),
      {"-y,--yes", &given.assume_yes,
       "Ask nothing, and take the default for each option that is not given"}};
}

}  // namespace

config::Config Draft::load() const {
  return with_kept_ids(config::load_text(yaml.text(), path, config::Environment::of_process()));
}

Subcommand setup_command() {
  const auto arguments = std::make_shared<SetupArguments>();
  return {.name = "setup",
          .summary = "Add a projector to the configuration, and start the bridge",
          .options = setup_options(*arguments),
          .examples = {"setup",
                       "setup --yes --port /dev/ttyUSB0 --model 4220 --broker mqtt://broker.lan"},
          .footer =
              "It asks for whatever the options do not say. Run it again to add another projector, "
              "or to\ncorrect the name or the model of one.",
          .if_extra_word = port_or_file_advice,
          .run = [arguments] { return setup(*arguments); }};
}

}  // namespace cli
