#include <fmt/core.h>

#include <algorithm>

#include "base/bad_input.hpp"
#include "base/shell_word.hpp"
#include "base/text.hpp"
#include "bridge/topics/requests.hpp"
#include "cli/access/group_request.hpp"
#include "cli/commands/set_arguments.hpp"
#include "cli/host/suggested_commands.hpp"
#include "cli/near_misses.hpp"

namespace cli {
namespace {

/// Each bridge judges the values. A name that no member has is a slip, and a guarded command may
/// hold a password, so those are not even sent.
Texts check_names(const SetArguments& arguments, const Building& building) {
  std::map<std::string, base::Json> known;
  for (const Room& room : building.rooms()) {
    if (room.info.is_object()) {
      for (const auto& setting : room.info["settings"].items()) {
        known.emplace(setting.key(), setting.value());
      }
    }
  }
  std::vector<std::string> names;
  names.reserve(known.size());
  for (const auto& [name, description] : known) {
    names.push_back(name);
  }
  Texts scene;
  for (const auto& [typed, text] : typed_settings(arguments)) {
    auto found = std::ranges::find(names, base::fold(typed), base::fold);
    if (found == names.end() && base::fold(typed) == "state") {
      found = std::ranges::find(names, "power");
    }
    const std::string name = found != names.end() ? *found : typed;
    std::string mistake;
    if (found == names.end() && !names.empty()) {
      const std::string meant = text.empty() ? suggest_for_lone_value(name) : "";
      mistake = fmt::format("No projector in the group has a setting {}.{}", base::quote(name),
                            meant.empty() ? base::did_you_mean(name, names) : meant);
    } else if (known[name].contains("guard")) {
      mistake = bridge::no_guarded_command_for_group;
    } else if (base::to_lower(base::trim(text)) == "toggle") {
      mistake = bridge::no_toggle_for_group;
    } else if (!scene.emplace(name, text).second) {
      mistake = name + " is named twice.";
    }
    if (!mistake.empty()) {
      throw base::BadInput(mistake + " Nothing was sent.");
    }
  }
  return scene;
}

/// Returns whether every room is ok.
bool print_outcomes(const Building& building, const std::vector<GroupRequest::Outcome>& outcomes,
                    const base::Json& skipped, bool switches_off, bool as_json) {
  base::Json report{{"ok", base::Json::array()},
                    {"failed", base::Json::object()},
                    {"may_be_on", base::Json::array()},
                    {"skipped", skipped}};
  RoomLines failures;
  std::size_t offline = 0;
  std::size_t failed = 0;
  for (const auto& [room, trouble, is_over, was_skipped, power, topic] : outcomes) {
    if (was_skipped) {
      continue;
    }
    if (trouble.reason.empty()) {
      report["ok"].push_back(room.id);
      continue;
    }
    report["failed"][room.id] = trouble.reason;
    ++(trouble.reason == "bridge_offline" ? offline : failed);
    const bool may_be_on = switches_off && building.may_be_on(room);
    if (may_be_on) {
      report["may_be_on"].push_back(room.id);
    }
    failures.add(room, trouble.sentence + (may_be_on ? " The lamp may still be on." : ""));
  }
  const std::size_t ok = report["ok"].size();
  if (as_json) {
    print(base::dump_json(report, 2));
    return report["failed"].empty();
  }
  for (const std::string& line : failures.lines()) {
    print(coloured(line, Colour::red));
  }
  print(describe_totals({{"ok", ok},
                         {"skipped", outcomes.size() - ok - failed - offline},
                         {"failed", failed},
                         {"on a bridge that is offline", offline}}));
  return report["failed"].empty();
}

}  // namespace

int set_group(const SetArguments& arguments, const config::Config& config, const Texts& file) {
  Building building(arguments.source.file, config, arguments.group);
  const Texts typed = check_names(arguments, building);
  GroupRequest request(building, config.timings);
  base::Json skipped = base::Json::object();
  if (file.empty()) {
    request.send_to_group(typed);
  } else {
    RoomLines lines;
    bool has_sent = false;
    // What a model lacks is not sent to it, where it would count as a failed command.
    request.send_to_rooms([&](const Room& room) {
      Fit fit = fit_to(room.info["settings"], file);
      for (const auto& [name, why] : fit.skipped) {
        skipped[room.id].push_back(name);
        lines.add(room, fmt::format("{} skipped: {}", name, why));
      }
      Texts scene = typed;
      scene.merge(fit.texts);
      has_sent = has_sent || !scene.empty();
      return scene;
    });
    for (const std::string& line : arguments.json ? std::vector<std::string>() : lines.lines()) {
      print(line);
    }
    if (!has_sent && !skipped.empty()) {
      throw base::BadInput(
          "Nothing in the file fits a projector of this group, so nothing was sent.");
    }
  }
  if (arguments.wait) {
    request.wait_until_settled();
  }
  if (const auto ids = request.rooms_that_may_still_obey(); !ids.empty()) {
    const std::string status = "status --group " + base::shell_word(arguments.group);
    print_warning(
        explain_late_command(base::join(ids), command_line(arguments.source.file, status)));
  }
  const bool switches_off =
      typed.contains("power") && base::parse_boolean(typed.at("power")) == false;
  return print_outcomes(building, request.outcomes(), skipped, switches_off, arguments.json)
             ? exit_done
             : exit_failed;
}

}  // namespace cli
