#include "base/text.hpp"
#include "cli/access/building.hpp"
#include "cli/commands/status.hpp"
#include "cli/terminal/console.hpp"

namespace cli {
namespace {

/// Empty if there is nothing to look into.
std::string trouble_in(const Building& building, const Room& room) {
  const base::Json health = building.health_of(room);
  if (const Trouble trouble = building.why_out_of_service(room); !trouble.reason.empty()) {
    return trouble.sentence + " The lamp may be on.";
  }
  if (health.empty() || building.state_of(room).empty()) {
    return "The broker gives this login no state or health of it, so the lamp may be on. Check the "
           "broker's access rules.";
  }
  if (health.value("attention", base::Json()).contains("still_on")) {
    return "It should be off by now, but may still be on.";
  }
  if (health.value("may_be_lit", base::Json()) == true) {
    return "It is out of reach, and its lamp may be on.";
  }
  return base::text_member(health, "link") == "down" ? base::text_member(health, "last_error") : "";
}

base::Json summary_of_room(const Building& building, const Room& room) {
  const base::Json state = building.state_of(room);
  const base::Json health = building.health_of(room);
  const auto text_of = [](const base::Json& object, const char* key) {
    return base::text_or_null(base::text_member(object, key));
  };
  return {{"id", room.id},
          {"name", text_of(room.info, "name")},
          {"area", text_of(room.info, "area")},
          {"bridge_id", room.bridge_id},
          {"link", health.value("link", base::Json("unknown"))},
          {"power", text_of(state, "power")},
          {"status", text_of(state, "status")},
          {"off_at", text_of(state, "off_at")},
          {"attention", health.value("attention", base::Json())},
          {"may_be_lit", health.value("may_be_lit", base::Json())},
          {"trouble", base::text_or_null(trouble_in(building, room))}};
}

std::vector<std::string> row_of_room(const base::Json& summary) {
  std::vector<std::string> episodes;
  for (const auto& episode : summary["attention"].items()) {
    episodes.push_back(episode.key());
  }
  return {table_cell(summary["id"]),
          table_cell(summary["area"]),
          table_cell(summary["bridge_id"]),
          coloured_state(table_cell(summary["link"])),
          coloured_state(table_cell(summary["status"])),
          table_cell(summary["off_at"]),
          table_cell(base::text_or_null(base::join(episodes)))};
}

}  // namespace

bool show_group_status(const ConfigSource& source, const std::string& group, bool as_json) {
  const Building building(source.file, source.load(), group);
  base::Json projectors = base::Json::array();
  std::vector<std::vector<std::string>> rows{
      {"PROJECTOR", "AREA", "BRIDGE", "LINK", "STATUS", "OFF AT", "ATTENTION"}};
  RoomLines troubles;
  std::map<std::string, std::size_t> by_power;
  for (const Room& room : building.rooms()) {
    const base::Json& summary = projectors.emplace_back(summary_of_room(building, room));
    rows.push_back(row_of_room(summary));
    ++by_power[base::text_member(summary, "power")];
    if (!summary["trouble"].is_null()) {
      troubles.add(room, summary["trouble"].get<std::string>());
    }
  }
  const std::size_t on = by_power["ON"];
  const std::size_t off = by_power["OFF"];
  const std::size_t unknown = projectors.size() - on - off;
  const std::vector<std::string> lines = troubles.lines();
  if (as_json) {
    print(base::dump_json({{"ok", lines.empty()},
                           {"totals", {{"on", on}, {"off", off}, {"unknown", unknown}}},
                           {"projectors", projectors}},
                          2));
    return lines.empty();
  }
  print(format_table(rows) + "\n");
  for (const std::string& line : lines) {
    print(coloured(line, Colour::red));
  }
  print(describe_totals({{"on", on}, {"off", off}, {"unknown", unknown}}));
  return lines.empty();
}

}  // namespace cli
