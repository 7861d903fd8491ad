#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "cli/setup/steps.hpp"
#include "cli/terminal/console.hpp"
#include "config/projectors.hpp"
#include "protocol/model/catalogue.hpp"

namespace cli {
namespace {

/// The new answers. Each is the present one unless the user gives another.
struct Correction {
  std::string name;
  config::Flags model;  ///< both of its names are empty if none was given

  bool has_model() const { return !model.model.empty() || !model.model_file.empty(); }
};

void ask_for_correction(Dialogue& dialogue, const config::Projector& present,
                        Correction& correction) {
  dialogue.ask({.text = "A name for it", .flag = "--name", .fallback = correction.name},
               [&](const std::string& answer) { correction.name = config::parse_name(answer); });
  print("The models are " + base::join(protocol::built_in_model_names()) + ".");
  const std::string unchanged =
      present.model_file.empty() ? present.model->name : present.model_file;
  dialogue.ask(
      {.text = "Model", .flag = "--model", .fallback = unchanged}, [&](const std::string& answer) {
        correction.model.model = answer == unchanged ? "" : protocol::built_in_model(answer)->name;
      });
}

/// Throws BadInput, and changes nothing, if the rest of the projector's entry does not fit.
void apply_correction(const Correction& correction, const config::Projector& present,
                      Draft& draft) {
  const std::vector<config::Projector> all = draft.load().projectors;
  const std::string index =
      std::to_string(std::ranges::find(all, present.id, &config::Projector::id) - all.begin());
  const auto model = correction.has_model() ? config::load_model(correction.model) : present.model;
  Draft attempt = draft;
  std::string changes;
  if (correction.name != present.name) {
    // The id may have been made from the old name, and topics and entities depend on it.
    attempt.yaml.set({"projectors", index, "id"}, present.id);
    attempt.yaml.set({"projectors", index, "name"}, correction.name);
    changes =
        fmt::format("Its name is now {}. Its id stays {}, so its topics and entities stay too.\n",
                    correction.name, present.id);
  }
  if (*model != *present.model) {
    const bool is_built_in = correction.model.model_file.empty();
    attempt.yaml.set({"projectors", index, is_built_in ? "model" : "model_file"},
                     is_built_in ? model->name
                                 : std::filesystem::absolute(correction.model.model_file).string());
    attempt.yaml.remove({"projectors", index, is_built_in ? "model_file" : "model"});
    changes += fmt::format("The model of {} is now {}.", present.id, model->name);
  }
  attempt.load();
  draft = std::move(attempt);
  print(
      changes.empty()
          ? fmt::format("The projector {} is on this port already, and stays as it is.", present.id)
          : changes);
}

}  // namespace

void correct_projector(Dialogue& dialogue, const SetupArguments& arguments,
                       const config::Projector& present, Draft& draft) {
  if (unless_empty(arguments.projector_id).value_or(present.id) != present.id) {
    throw base::BadInput(fmt::format(
        "The projector {} is on this port already. A new id would make it a new device in Home "
        "Assistant, so setup does not change it. If you want that, set its id in {}.",
        present.id, arguments.config_file));
  }
  Correction correction{present.name, arguments.projector};
  if (arguments.name) {
    dialogue.ask({.flag = "--name", .given = arguments.name},
                 [&](const std::string& answer) { correction.name = config::parse_name(answer); });
  } else if (!correction.has_model() && dialogue.is_on_terminal() &&
             dialogue.confirm(
                 fmt::format("{} ({}) is on this port already. Change its name or model?",
                             present.name, present.model->name),
                 std::nullopt, Dialogue::Default::no)) {
    dialogue.ask_together([&] {
      ask_for_correction(dialogue, present, correction);
      apply_correction(correction, present, draft);
    });
    return;
  }
  apply_correction(correction, present, draft);
}

}  // namespace cli
