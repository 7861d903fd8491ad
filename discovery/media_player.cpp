#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "config/yaml_writer.hpp"
#include "discovery/exports.hpp"

namespace discovery {
namespace {

using protocol::Json;
using protocol::Role;

Json action(std::string_view name, const std::string& entity, const Json& data = {}) {
  Json call{{"action", name}, {"target", {{"entity_id", entity}}}};
  if (!data.is_null()) {
    call["data"] = data;
  }
  return call;
}

/// For a field that Home Assistant renders if it looks like a template.
std::string as_text(const std::string& text) {
  return text.find('{') == std::string::npos ? text : "{{ " + jinja_string(text) + " }}";
}

void add_source(const Device& device, Json& commands, Json& attributes) {
  const std::string source = entity_id(device, Role::source);
  if (!source.starts_with("select.")) {
    return;
  }
  // A scene that was saved without a signal asks for the source "unknown". An error there would
  // cost it the volume.
  const std::string target =
      fmt::format("{{{{ 'none' if source == 'unknown' else '{}' }}}}", source);
  // A template's result is parsed: alone, a name such as 1.50 would turn into a number.
  commands["select_source"] = action("select.select_option", target, "{{ {'option': source} }}");
  attributes.update({{"source", source}, {"source_list", source + "|options"}});
}

void add_volume(const Device& device, Json& commands, Json& attributes) {
  const std::string volume = entity_id(device, Role::volume);
  if (!volume.starts_with("number.")) {
    return;
  }
  const protocol::Setting& setting = *device.model().with_role(Role::volume);
  const std::string value =
      fmt::format("{{{{ {} + {} * (volume_level * {}) | round | int }}}}", setting.range.min,
                  setting.step, (setting.range.max - setting.range.min) / setting.step);
  commands["volume_set"] = action("number.set_value", volume, {{"value", value}});
  // The bridge adds steps up. Counted from the entity's state, a quick run of them would be one.
  const std::string topic = as_text(device.topic + "/set/" + setting.name);
  for (const std::string direction : {"up", "down"}) {
    commands["volume_" + direction] = {
        {"action", "mqtt.publish"},
        {"data", {{"topic", topic}, {"payload", direction}, {"qos", device.qos}}}};
  }
  attributes["volume_level"] = volume + "|level";
}

void add_mute(const Device& device, Json& commands, Json& attributes) {
  if (const std::string mute = entity_id(device, Role::mute); mute.starts_with("switch.")) {
    commands["volume_mute"] = action("switch.turn_{{ 'on' if is_volume_muted else 'off' }}", mute);
    attributes["is_volume_muted"] = mute;
  }
}

Json player_for(const Device& device, std::string_view device_class) {
  const std::string power = entity_id(device, Role::power);
  Json commands{{"turn_on", action("switch.turn_on", power)},
                {"turn_off", action("switch.turn_off", power)}};
  Json attributes = Json::object();
  add_source(device, commands, attributes);
  add_volume(device, commands, attributes);
  add_mute(device, commands, attributes);
  return {{"platform", "universal"},
          {"name", device.projector.name},
          {"unique_id", unique_id(device, pasted_player_key)},
          {"device_class", device_class},
          // Unknown stays unknown. As off, it would fire automations in the middle of a film.
          {"state_template", fmt::format("{{{{ states('{}') }}}}", power)},
          {"commands", commands},
          {"attributes", attributes}};
}

}  // namespace

std::string export_media_player(const std::vector<Device>& devices, std::string_view device_class) {
  Json players = Json::array();
  for (const Device& device : devices) {
    players.push_back(player_for(device, device_class));
  }
  return "# Paste into configuration.yaml, then restart Home Assistant.\n"
         "# Before Home Assistant 2026.9, the device_class must be tv.\n" +
         config::to_yaml({{"media_player", players}});
}

}  // namespace discovery
