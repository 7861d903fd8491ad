#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "cli/access/night_off.hpp"
#include "cli/setup/steps.hpp"
#include "cli/terminal/console.hpp"

namespace cli {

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
                 const std::string rule =
                     parse_night_off(base::fold(answer) == "n" ? "no" : answer);
                 if (rule.empty() || (rule == config::rule_is_off && config.auto_off.at.empty())) {
                   draft.yaml.remove(key);
                 } else {
                   draft.yaml.set(key, rule);
                 }
               });
}

}  // namespace cli
