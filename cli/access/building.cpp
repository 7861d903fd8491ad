#include "cli/access/building.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "bridge/topics/payloads.hpp"
#include "cli/host/suggested_commands.hpp"
#include "cli/terminal/console.hpp"

namespace cli {
namespace {

/// Anyone may publish there, so it may hold anything.
std::set<std::string> names_in(const base::Json& object, const std::string& key) {
  std::set<std::string> names;
  for (const base::Json& name : object.contains(key) ? object[key] : base::Json()) {
    if (name.is_string() && base::is_identifier(name.get<std::string>())) {
      names.insert(name.get<std::string>());
    }
  }
  return names;
}

}  // namespace

Building::Building(const std::string& config_file, const config::Config& config,
                   const std::string& group)
    : config_file_(config_file), group_(group), topics_(config), broker_(config.mqtt) {
  std::set<std::string> groups;
  bool is_projector = std::ranges::count(config.projectors, group, &config::Projector::id) > 0;
  const auto consider = [&](Room room, std::set<std::string> its_groups) {
    is_projector = is_projector || room.id == group;
    its_groups.emplace(config::everyone);
    if (its_groups.contains(group)) {
      rooms_.push_back(std::move(room));
    }
    groups.merge(its_groups);
  };
  read_announcements(config);
  for (const auto& [topic, payload] : broker_.heard()) {
    const bridge::Topics::Parts parts = topics_.split(topic).value_or(bridge::Topics::Parts{});
    const base::Json json = base::parse_object(payload);
    if (const auto claim = bridge::parse_info(parts.owner, payload)) {
      consider({parts.owner, claim->bridge_id, json}, names_in(json, "groups"));
    }
    for (const std::string& id : names_in(json, "withheld")) {
      consider({id, parts.kind}, names_in(json.value("withheld_groups", base::Json()), id));
    }
  }
  for (const config::Projector& projector : config.projectors) {
    if (projector.is_in(group) && std::ranges::count(rooms_, projector.id, &Room::id) == 0) {
      rooms_.push_back({projector.id, config.bridge.id});
    }
  }
  if (rooms_.empty() && is_projector) {
    throw base::BadInput(
        fmt::format("{0} is a projector, not a group. Put --id before it, as in \"set --id {0} "
                    "power on\" or \"get --id {0}\".",
                    group));
  }
  if (rooms_.empty()) {
    const std::vector<std::string> names(groups.begin(), groups.end());
    throw base::BadInput(
        fmt::format("No projector on {} is in the group {}.{}{}", to_string(config.mqtt.url),
                    base::quote(group), base::did_you_mean(group, names),
                    names.empty() ? "" : " The groups are " + base::join(names) + "."));
  }
  follow_rooms();
  std::ranges::stable_sort(rooms_, {}, &Room::id);
}

/// A projector that its bridge withholds has no `info`, and is only in that bridge's health.
void Building::read_announcements(const config::Config& config) {
  broker_.read({topics_.of("+", "info"), topics_.of_other("+").of_bridge("health")});
  std::vector<std::string> own{topics_.of_bridge("health")};
  for (const config::Projector& projector : config.projectors) {
    own.push_back(topics_.of(projector.id, "info"));
  }
  std::erase_if(own, [this](const std::string& topic) { return broker_.heard().contains(topic); });
  if (!own.empty() && !broker_.read(own).empty()) {
    print_warning(
        "This broker does not list its retained topics, so the report covers only the projectors "
        "in this configuration.");
  }
}

void Building::follow_rooms() {
  std::vector<std::string> followed;
  for (const Room& room : rooms_) {
    const bridge::Topics bridge = topics_.of_other(room.bridge_id);
    followed.insert(followed.end(), {topics_.of(room.id, "state"), bridge.health_of(room.id)});
    if (bridge_healths_.try_emplace(room.bridge_id).second) {
      followed.insert(followed.end(),
                      {bridge.of_bridge("availability"), bridge.of_bridge("health")});
    }
  }
  broker_.subscribe(followed, followed);
  for (auto& [bridge_id, health] : bridge_healths_) {
    health = base::parse_object(broker_.latest(topics_.of_other(bridge_id).of_bridge("health")));
  }
}

Trouble Building::why_out_of_service(const Room& room) const {
  if (broker_.latest(topics_.of_other(room.bridge_id).of_bridge("availability")) != "online") {
    return {"bridge_offline", fmt::format("The bridge \"{}\" is offline.", room.bridge_id)};
  }
  const base::Json& health = bridge_healths_.at(room.bridge_id);
  if (names_in(health, "withheld").contains(room.id)) {
    return {
        "withheld",
        fmt::format(
            "The bridge \"{}\" leaves this id to another bridge. Give each projector its own id.",
            room.bridge_id)};
  }
  if (room.info.is_null()) {
    // With its id in use, our bridge publishes nothing, and that health is the other bridge's.
    if (const base::Json conflicts = health.value("conflicts", base::Json());
        conflicts.is_array() && !conflicts.empty()) {
      return {"not_running", "The bridge does not run it. " + table_cell(conflicts.front())};
    }
    return {"not_running", fmt::format("The bridge does not have it in this group yet. {}",
                                       reload_advice(config_file_))};
  }
  if (health.contains("projectors") && !health["projectors"].contains(room.id)) {
    return {
        "not_running",
        fmt::format("The bridge \"{0}\" does not run it. If it is gone for good, remove it with "
                    "\"projector-bridge forget --bridge={0} ID\".",
                    room.bridge_id)};
  }
  return {};
}

base::Json Building::state_of(const Room& room) const {
  const bool holds = why_out_of_service(room).reason.empty();
  return base::parse_object(holds ? broker_.latest(topics_.of(room.id, "state")) : "");
}

base::Json Building::health_of(const Room& room) const {
  const bool holds = why_out_of_service(room).reason.empty();
  return base::parse_object(
      holds ? broker_.latest(topics_.of_other(room.bridge_id).health_of(room.id)) : "");
}

bool Building::may_be_on(const Room& room) const {
  const std::string power = base::text_member(state_of(room), "power");
  return power.empty() ? health_of(room).value("may_be_lit", base::Json()) != false : power == "ON";
}

std::vector<std::string> RoomLines::lines() const {
  std::vector<std::string> lines;
  lines.reserve(rooms_.size());
  for (const auto& [sentence, ids] : rooms_) {
    lines.push_back(printable(fmt::format("{}: {}", base::join(ids), sentence)));
  }
  std::ranges::sort(lines);
  return lines;
}

std::string describe_totals(const std::vector<std::pair<std::string, std::size_t>>& counts) {
  std::size_t total = 0;
  std::vector<std::string> parts;
  for (const auto& [what, count] : counts) {
    total += count;
    if (count > 0 || parts.empty()) {
      parts.push_back(fmt::format("{} {}", count, what));
    }
  }
  return fmt::format("{} projector{}: {}.", total, total == 1 ? "" : "s", base::join(parts));
}

}  // namespace cli
