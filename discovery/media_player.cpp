#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "config/yaml_writer.hpp"
#include "discovery/exports.hpp"

namespace discovery {
namespace {

using protocol::Json;

Json action(std::string_view name, const std::string& entity, const Json& data = {}) {
  Json call{{"action", name}, {"target", {{"entity_id", entity}}}};
  if (!data.is_null()) {
    call["data"] = data;
  }
  return call;
}

Json player_for(const Device& device) {
  const std::string power = entity_id(device, "power");
  Json commands{{"turn_on", action("switch.turn_on", power)},
                {"turn_off", action("switch.turn_off", power)}};
  Json attributes = Json::object();
  if (const std::string source = entity_id(device, "source"); source.starts_with("select.")) {
    // A template's result is parsed: alone, a name such as 1.50 would turn into a number.
    commands["select_source"] = action("select.select_option", source, "{{ {'option': source} }}");
    attributes.update({{"source", source}, {"source_list", source + "|options"}});
  }
  if (const std::string volume = entity_id(device, "volume"); volume.starts_with("number.")) {
    const int loudest = device.model().at("volume").range.max;
    const auto set_volume = [&](const std::string& expression) {
      return action("number.set_value", volume, {{"value", "{{ " + expression + " }}"}});
    };
    commands["volume_set"] = set_volume(fmt::format("(volume_level * {}) | round | int", loudest));
    commands["volume_up"] =
        set_volume(fmt::format("[states('{}') | int(0) + 1, {}] | min", volume, loudest));
    commands["volume_down"] =
        set_volume(fmt::format("[states('{}') | int(0) - 1, 0] | max", volume));
    attributes["volume_level"] = volume + "|level";
  }
  if (const std::string mute = entity_id(device, "mute"); mute.starts_with("switch.")) {
    commands["volume_mute"] = action("switch.turn_{{ 'on' if is_volume_muted else 'off' }}", mute);
    attributes["is_volume_muted"] = mute;
  }
  return {
      {"platform", "universal"},
      {"name", device.projector.name},
      {"unique_id", "projector-bridge:" + device.projector.id + ":media-player"},
      {"device_class", "tv"},
      {"state_template", fmt::format("{{{{ 'on' if is_state('{}', 'on') else 'off' }}}}", power)},
      {"commands", commands},
      {"attributes", attributes}};
}

}  // namespace

std::string export_media_player(const std::vector<Device>& devices) {
  Json players = Json::array();
  for (const Device& device : devices) {
    players.push_back(player_for(device));
  }
  return "# Paste into configuration.yaml, then restart Home Assistant.\n" +
         config::to_yaml({{"media_player", players}});
}

}  // namespace discovery
