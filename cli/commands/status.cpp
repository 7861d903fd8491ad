#include "cli/commands/status.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "bridge/topics/payloads.hpp"
#include "cli/access/running_bridge.hpp"
#include "cli/commands/commands.hpp"
#include "cli/host/suggested_commands.hpp"
#include "cli/terminal/console.hpp"
#include "protocol/model/catalogue.hpp"

namespace cli {
namespace {

using base::Json;
using protocol::Role;

constexpr const char* not_running = "not running";
constexpr const char* withheld = "withheld";

/// The configured projectors, and then any that the bridge still runs from an earlier file.
std::vector<config::Projector> projectors_to_show(const config::Config& config,
                                                  RunningBridge& bridge) {
  std::vector<config::Projector> projectors = config.projectors;
  std::vector<std::string> ids;
  ids.reserve(projectors.size());
  for (const config::Projector& projector : projectors) {
    ids.push_back(projector.id);
  }
  bridge.watch(ids);
  for (const std::string& id : bridge.running_projectors()) {
    if (std::find(ids.begin(), ids.end(), id) == ids.end()) {
      projectors.push_back({.id = id, .name = id, .model = protocol::built_in_model("generic")});
      bridge.watch({id});
    }
  }
  return projectors;
}

std::string link_of(const RunningBridge& bridge, const std::string& id) {
  const std::string link = base::text_member(bridge.health_of(id), "link");
  if (!bridge.online()) {
    return "unknown";
  }
  return !link.empty() ? link : bridge.withholds(id) ? withheld : not_running;
}

Json summary_of(const RunningBridge& bridge, const config::Projector& projector) {
  // What another bridge publishes under the id is another projector's.
  const bool is_ours =
      link_of(bridge, projector.id) != withheld && bridge.describe_namesake().empty();
  const Json state = is_ours ? bridge.state_of(projector.id) : Json::object();
  const Json health = is_ours ? bridge.health_of(projector.id) : Json::object();
  const auto value_of = [&](Role role) {
    const protocol::Setting* setting = projector.model->with_role(role);
    // What an offline bridge left behind is no longer true, but for the hours.
    const bool holds = setting != nullptr && (bridge.online() || setting->persistent);
    return holds ? state.value(setting->name, Json()) : Json();
  };
  return {{"id", projector.id},
          {"name", projector.name},
          {"link", link_of(bridge, projector.id)},
          {"status", value_of(Role::status)},
          {"source", value_of(Role::source)},
          {"hours", value_of(Role::hours)},
          {"off_at", value_of(Role::off_at)},
          {"power_cause", value_of(Role::power_cause)},
          {"attention", bridge.online() ? health.value("attention", Json()) : Json()},
          {"may_be_lit", bridge.online() ? health.value("may_be_lit", Json()) : Json()},
          {"last_error", health.value("last_error", Json())}};
}

std::string describe(const RunningBridge& bridge, const Json& report,
                     const std::string& config_file) {
  std::string text =
      bridge.online()
          ? fmt::format("The bridge \"{}\" is {}, version {}.\n", bridge.id(),
                        coloured_state("online"), table_cell(report["bridge"]["version"]))
          : coloured(bridge.why_not_online(config_file), Colour::red) + "\n";
  for (const char* kind : {"conflicts", "leftovers"}) {
    for (const Json& sentence : report["bridge"][kind]) {
      text += coloured(table_cell(sentence), Colour::yellow) + "\n";
    }
  }
  if (const Json& error = report["bridge"]["store_error"]; !error.is_null()) {
    text += coloured(table_cell(error), Colour::yellow) + "\n";
  }
  std::vector<std::vector<std::string>> rows{
      {"PROJECTOR", "LINK", "STATUS", "SOURCE", "HOURS", "OFF AT", "POWER CAUSE", "LAST ERROR"}};
  bool needs_reload = false;
  std::string lamps;
  for (const Json& projector : report["projectors"]) {
    const Json& error = projector["last_error"];
    rows.push_back(
        {table_cell(projector["id"]), coloured_state(table_cell(projector["link"])),
         coloured_state(table_cell(projector["status"])), table_cell(projector["source"]),
         table_cell(projector["hours"]), table_cell(projector["off_at"]),
         table_cell(projector["power_cause"]),
         error.is_null() ? table_cell(error) : coloured(table_cell(error), Colour::red)});
    needs_reload = needs_reload || projector["link"] == not_running;
    if (projector["may_be_lit"] == true) {
      lamps +=
          "\n" + coloured(table_cell(projector["id"]) + " is out of reach, and its lamp may be on.",
                          Colour::red);
    }
    if (projector["attention"].contains("still_on")) {
      lamps += "\n" +
               coloured(table_cell(projector["id"]) + " should be off by now, but may still be on.",
                        Colour::red);
    }
  }
  return text + "\n" +
         (rows.size() > 1 ? format_table(rows)
                          : "It has no projectors. Add one with \"" +
                                command_line(config_file, "setup") + "\".\n") +
         lamps + (lamps.empty() ? "" : "\n") +
         (needs_reload ? "\nThe bridge does not run every projector in the file yet. " +
                             reload_advice(config_file)
                       : "");
}

}  // namespace

StatusVerdict show_status(const ConfigSource& source, bool as_json) {
  const config::Config config = source.load();
  RunningBridge bridge(config);
  const std::vector<config::Projector> projectors = projectors_to_show(config, bridge);
  const auto every_link_is = [&](std::initializer_list<std::string_view> states) {
    return bridge.online() &&
           std::all_of(projectors.begin(), projectors.end(), [&](const config::Projector& each) {
             return std::count(states.begin(), states.end(), link_of(bridge, each.id)) > 0;
           });
  };
  // A link is "connecting" until its first answer or its first few time-outs.
  bridge.broker().wait_until(
      [&] {
        return every_link_is({"up", "silent", "down", "connecting", withheld});
      },
      RunningBridge::start_up_time);
  if (every_link_is({"up", "silent", "down", "connecting", withheld})) {
    bridge.broker().wait_until(
        [&] {
          return every_link_is({"up", "silent", "down", withheld});
        },
        std::chrono::seconds(10));
  }

  const Json health = bridge.online() ? bridge.health() : Json::object();
  const bool works = every_link_is({"up", "silent"});
  Json report{{"ok", works},
              {"bridge",
               {{"id", bridge.id()},
                {"online", bridge.online()},
                {"version", health.value("version", Json())},
                {"conflicts", health.value("conflicts", Json::array())},
                {"leftovers", health.value("leftovers", Json::array())},
                {"store_error", health.value("store_error", Json())}}},
              {"projectors", Json::array()}};
  if (const std::string namesake = bridge.describe_namesake(); as_json && !namesake.empty()) {
    report["bridge"]["conflicts"].push_back(namesake);
  }
  for (const config::Projector& projector : projectors) {
    report["projectors"].push_back(summary_of(bridge, projector));
  }
  const bool is_ok =
      works && report["bridge"]["conflicts"].empty() &&
      std::ranges::none_of(report["projectors"], [](const Json& projector) {
        return projector["may_be_lit"] == true || projector["attention"].contains("still_on");
      });
  report["ok"] = is_ok;
  print(as_json ? base::dump_json(report, 2) : describe(bridge, report, source.file));
  return {.works = works, .is_ok = is_ok};
}

Subcommand status_command() {
  struct Arguments {
    ConfigSource source;
    std::string group;
    bool json = false;
  };
  const auto arguments = std::make_shared<Arguments>();
  return {
      .name = "status",
      .summary = "Show whether the bridge is running, and the state of its projectors",
      .options = {config_option(arguments->source.file), broker_option(arguments->source.broker),
                  group_option(arguments->group), json_option(arguments->json)},
      .examples = {"status", "status --group floor1 --json"},
      .if_extra_word =
          "It shows every projector of this bridge. Put --group before the name of a group, and -c "
          "before that of a configuration file.",
      .run = [arguments] {
        const auto& [source, group, json] = *arguments;
        const bool is_ok = group.empty() ? show_status(source, json).is_ok
                                         : show_group_status(source, group, json);
        return is_ok ? exit_done : exit_failed;
      }};
}

}  // namespace cli
