#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "bridge/fleet/auto_off/settings.hpp"
#include "cli/access/night_off.hpp"
#include "cli/setup/steps.hpp"
#include "cli/terminal/console.hpp"

namespace cli {
namespace {

/// Says what was understood, and whether a command stands in its way.
void confirm_night_off(const Draft& draft, const std::string& id) {
  const config::Config config = draft.load();
  const config::Projector& projector = *projector_with_id(id, config.projectors);
  const bridge::RuleCommands commands = remembered_by(config).records[id].auto_off.commands;
  if (bridge::rules_in_force(projector, commands).at != projector.auto_off.at) {
    print_warning(fmt::format(
        "A command has set auto_off_at to {} for {}, which wins until the file's time changes. To "
        "go by the file, use the command \"set auto_off_at default\".",
        commands.at("at").value, id));
  } else if (!projector.auto_off.at.empty()) {
    print(fmt::format("It is switched off at {}, on a 24-hour clock in {}.",
                      projector.auto_off.at.text(), config.time_zone.name()));
  }
}

}  // namespace

void choose_night_off(Dialogue& dialogue, const SetupArguments& arguments, const std::string& id,
                      bool is_new, Draft& draft) {
  const std::optional<std::string>& given = arguments.home_assistant.night_off;
  const config::Config config = draft.load();
  const auto projector = std::ranges::find(config.projectors, id, &config::Projector::id);
  // A script that pipes its answers in does not expect this question.
  const bool asks = is_new && dialogue.is_on_terminal() && projector->auto_off.at.empty();
  // With Home Assistant, the option is that of `install`, so that `remove` can take it back.
  if (given ? arguments.home_assistant.url.has_value() : !asks) {
    return;
  }
  if (!given) {
    print(fmt::format(
        "\nThe bridge can switch the projector off every night, in case it was left on. Its time "
        "zone is {}; time_zone in the configuration sets another.",
        config.time_zone.name()));
  }
  const config::YamlEditor::Path key{
      "projectors", std::to_string(projector - config.projectors.begin()), "auto_off", "at"};
  dialogue.ask({"Switch it off at night? Give a time such as 01:00", "--night-off", given, "no"},
               [&](const std::string& answer) {
                 if (base::fold(answer) == "y" || base::fold(answer) == "yes") {
                   throw base::BadInput("Please give the time, such as 01:00 or 11 pm.");
                 }
                 const std::string rule =
                     parse_night_off(base::fold(answer) == "n" ? "no" : answer);
                 if (rule.empty() || (rule == config::rule_is_off && config.auto_off.at.empty())) {
                   draft.yaml.remove(key);
                 } else {
                   draft.yaml.set(key, rule);
                 }
               });
  confirm_night_off(draft, id);
}

}  // namespace cli
