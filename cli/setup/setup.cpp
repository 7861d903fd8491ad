#include <fmt/core.h>
#include <grp.h>
#include <unistd.h>

#include <nlohmann/json.hpp>

#include "base/bad_input.hpp"
#include "bridge/topics/payloads.hpp"
#include "cli/access/running_bridge.hpp"
#include "cli/commands/home_assistant.hpp"
#include "cli/setup/steps.hpp"
#include "cli/terminal/console.hpp"
#include "config/dotted_keys.hpp"
#include "config/editable_file.hpp"
#include "config/ids.hpp"
#include "config/keys.hpp"
#include "config/yaml_tree.hpp"

namespace cli {
namespace {

using base::BadInput;
using base::Json;
using Projectors = std::vector<config::Projector>;

constexpr const char* new_file_text =
    "# \"projector-bridge setup\" adds a projector, and \"projector-bridge check\" shows every "
    "key.\n"
    "mqtt:\n"
    "  url: mqtt://localhost:1883\n"
    "projectors: []\n";

/// The projector in the file that version 0.1 installs. Left there, it would have the bridge
/// talk to whatever is on that port.
constexpr std::string_view example_entry =
    "projectors:\n"
    "  - name: Projector\n"
    "    model: 7700FullHD  # or 1609WX, 4220, 4320, S320, S320wi\n"
    "    port: /dev/ttyUSB0  # better a name under /dev/serial/by-id; or tcp://host:port\n";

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

/// The id defaults to the host name, and a new host name would leave the bridge's topics behind.
void pin_bridge_id(Draft& draft) {
  const config::Config config = draft.load();
  const config::Node root = config::parse_with_dotted_keys(draft.yaml.text(), draft.path);
  const config::Node* bridge = root.find("bridge");
  const config::Node* id = bridge != nullptr ? bridge->find("id") : nullptr;
  if (config.projectors.empty() && (id == nullptr || id->text.empty())) {
    draft.yaml.set({"bridge", "id"}, config.bridge.id);
  }
}

bool starts_with_example(const Draft& draft) {
  const config::Node root = config::parse_yaml(draft.yaml.text(), draft.path);
  const std::vector<config::Node>& entries = root.find("projectors")->children;
  return draft.yaml.text().find(example_entry) != std::string::npos && !entries.empty() &&
         entries.front().children.size() == 3;
}

/// The example may happen to describe a real projector.
bool has_ever_answered(const config::Config& config, const std::string& id) {
  BrokerVisit broker(config.mqtt);
  const std::string info = bridge::Topics(config).of(id, "info");
  const std::string availability = bridge::Topics(config).of(id, "availability");
  broker.subscribe({info, availability});
  return broker.latest(availability) == "online" ||
         !base::text_member(base::parse_object(broker.latest(info)), "firmware").empty();
}

Json entry_of(const NewProjector& projector) {
  Json entry{{"name", projector.name}};
  if (projector.id != config::id_from_name(projector.name) ||
      config::id_loses_letters(projector.name)) {
    entry["id"] = projector.id;
  }
  if (projector.model.empty()) {
    entry["model_file"] = projector.model_file;
  } else {
    entry["model"] = projector.model;
  }
  entry["port"] = to_string(projector.port);
  return entry;
}

void overwrite_example(const Json& entry, Draft& draft) {
  for (const auto& member : entry.items()) {
    draft.yaml.set({"projectors", "0", member.key()}, member.value());
  }
  if (!entry.contains("model")) {
    draft.yaml.remove({"projectors", "0", "model"});
  }
}

std::optional<gid_t> group_of_service(const std::string& config_file) {
  const group* found =
      config_file == default_config_file && geteuid() == 0 ? getgrnam("projector-bridge") : nullptr;
  return found != nullptr ? std::optional(found->gr_gid) : std::nullopt;
}

/// Everything up to the saving of the file.
class Interview {
 public:
  Interview(Dialogue& dialogue, const Arguments& arguments, Draft& draft)
      : dialogue_(dialogue),
        arguments_(arguments),
        draft_(draft),
        others_(draft.load().projectors) {
    if (starts_with_example(draft) && arguments.setup.replace_example.value_or(true)) {
      example_ = others_.front();
      others_.erase(others_.begin());
    }
  }

  /// Returns the projector's id.
  std::string run() {
    NewProjector projector = find_projector(dialogue_, arguments_, others_);
    if (const config::Projector* present = projector_on(projector.port, others_)) {
      correct_projector(dialogue_, arguments_, *present, draft_);
      choose_broker(dialogue_, arguments_, true, draft_);
      return present->id;
    }
    name_projector(dialogue_, arguments_, others_, projector);
    const bool broker_works = choose_broker(dialogue_, arguments_, !others_.empty(), draft_);
    if (example_ && replaces_example(projector, broker_works)) {
      print("It takes the place of the example projector.");
      overwrite_example(entry_of(projector), draft_);
      return projector.id;
    }
    if (example_ && projector.id == example_->id) {
      print("The example has this projector's id, so it needs another name.");
      others_.push_back(*example_);
      name_projector(dialogue_, arguments_, others_, projector);
    }
    draft_.yaml.append({"projectors"}, entry_of(projector));
    return projector.id;
  }

 private:
  bool replaces_example(const NewProjector& projector, bool broker_works) {
    if (projector_on(projector.port, {*example_}) != nullptr) {
      return true;
    }
    const bool is_real = broker_works && has_ever_answered(draft_.load(), example_->id);
    return dialogue_.confirm(
        fmt::format("The file has the example projector on {}{}. Replace it?",
                    to_string(example_->port), is_real ? ", and one has answered there" : ""),
        arguments_.setup.replace_example, is_real ? Dialogue::Default::no : Dialogue::Default::yes);
  }

  Dialogue& dialogue_;
  const Arguments& arguments_;
  Draft& draft_;
  Projectors others_;
  std::optional<config::Projector> example_;
};

}  // namespace

config::Config Draft::load() const {
  return config::load_text(yaml.text(), path, config::Environment::of_process());
}

int setup(const Arguments& arguments) {
  if (arguments.setup.start.value_or(false) && !can_start_service(arguments.config_file)) {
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
  if (!file.exists() || file.path() == default_config_file) {
    pin_bridge_id(draft);
  }
  Dialogue dialogue(arguments.assume_yes);
  Interview interview(dialogue, arguments, draft);
  print(fmt::format(
      "This sets up a projector in {}. Until it is saved, Ctrl-C changes nothing there.\n",
      file.path()));
  const std::string id = interview.run();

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

}  // namespace cli
