#include "discovery/document.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "protocol/bad_input.hpp"
#include "protocol/text/json.hpp"

namespace discovery {
namespace {

using protocol::Group;
using protocol::Json;
using protocol::Setting;
using protocol::Type;

enum class Available { always, with_bridge, while_on };

Json new_component(const Device& device, const std::string& key, const std::string& platform,
                   const protocol::Appearance& appearance, Group group, Available available) {
  Json component{{"platform", platform},
                 {"name", appearance.title},
                 {"unique_id", fmt::format("projector-bridge:{}:{}", device.projector.id, key)},
                 {"default_entity_id", entity_id(device, platform, key)},
                 {"qos", device.qos}};
  if (!appearance.icon.empty()) {
    component["icon"] = appearance.icon;
  }
  if (appearance.rarely_used) {
    component["enabled_by_default"] = false;
  }
  if (group != Group::control) {
    const bool may_configure = group == Group::config && !platform.ends_with("sensor");
    component["entity_category"] = may_configure ? "config" : "diagnostic";
  }
  if (available == Available::always) {
    return component;
  }
  component["availability"].push_back({{"topic", device.bridge_topic + "/availability"}});
  if (available == Available::while_on) {
    // Warm-up counts as on: the bridge holds commands until it is over.
    component["availability"].push_back(
        {{"topic", device.topic + "/state/power"},
         {"value_template", "{{ 'online' if value == 'ON' else 'offline' }}"}});
    component["availability_mode"] = "all";
  }
  return component;
}

Available availability_of(const Device& device, const Setting& setting) {
  if (setting.persistent) {
    return Available::always;
  }
  const bool is_power_or_status = setting.read == device.model().at("status").read;
  const bool keeps_value = !setting.writable() && !setting.live;
  return is_power_or_status || keeps_value || setting.type == Type::raw ? Available::with_bridge
                                                                        : Available::while_on;
}

void describe_number(const Setting& setting, Json& component) {
  if (!setting.unit.empty()) {
    component["unit_of_measurement"] = setting.unit;
  }
  if (!setting.writable()) {
    component["state_class"] = setting.persistent ? "total_increasing" : "measurement";
    component["suggested_display_precision"] = 0;
    return;
  }
  const protocol::Range range = setting.range;
  component.update(
      {{"min", range.min}, {"max", range.max}, {"step", setting.step}, {"mode", "slider"}});
  if (setting.readable_range != range) {
    component["value_template"] =
        fmt::format("{{{{ value if {} <= value | int({}) <= {} else 'None' }}}}", range.min,
                    range.min - 1, range.max);
  }
}

void describe_choice(const Device& device, const Setting& setting, Json& component) {
  component["options"] = setting.labels();
  if (!setting.writable()) {
    component["device_class"] = "enum";
  }
  if (!config::takes_source_names(setting) || device.projector.source_names.empty()) {
    return;
  }
  // The bridge takes the user's names as they are, so only the state needs a template.
  std::string names;
  for (Json& option : component["options"]) {
    const auto label = option.get<std::string>();
    option = device.source_name(label);
    if (option != label) {
      names +=
          fmt::format("{}: {}, ", jinja_string(label), jinja_string(device.source_name(label)));
    }
  }
  component["value_template"] = "{{ {" + names + "}.get(value, value) }}";
}

Json setting_component(const Device& device, const Entity& entity) {
  const Setting& setting = *entity.setting;
  protocol::Appearance appearance =
      entity.button != nullptr ? entity.button->appearance : setting.appearance;
  if (entity.button != nullptr) {
    appearance.title = setting.appearance.title + ": " + appearance.title;
  }
  Json component = new_component(device, entity.key, entity.platform, appearance, setting.group,
                                 availability_of(device, setting));
  if (!setting.device_class.empty()) {
    component["device_class"] = setting.device_class;
  }
  if (setting.writable()) {
    component["command_topic"] = device.topic + "/set/" + setting.name;
  }
  // Nothing is ever published there for a password. Without the topic, Home Assistant would
  // keep what was typed as the entity's state.
  if (entity.platform != "button") {
    component["state_topic"] = device.topic + "/state/" + setting.name;
  }
  if (setting.has_state() && setting.writable() &&
      (!setting.read || device.missing_reads.contains(*setting.read))) {
    component["optimistic"] = true;
  }
  if (entity.button != nullptr) {
    component["payload_press"] = entity.button->label;
  }
  if (setting.type == Type::secret) {
    component["mode"] = "password";
  }
  if (setting.type == Type::number) {
    describe_number(setting, component);
  }
  if (setting.type == Type::choice) {
    describe_choice(device, setting, component);
  }
  if (setting.name == "volume" && setting.range.max > 0) {
    // A media player wants the volume from 0 to 1, and can take it only from an attribute.
    component["json_attributes_topic"] = component["state_topic"];
    component["json_attributes_template"] =
        fmt::format("{{{{ {{'level': value | int(0) / {}}} | to_json }}}}", setting.range.max);
  }
  return component;
}

void add_bridge_components(const Device& device, Json& components) {
  const auto add = [&](const std::string& key, const std::string& platform,
                       const protocol::Appearance& appearance, Available available,
                       const Json& details) {
    components[key] =
        new_component(device, key, platform, appearance, Group::diagnostic, available);
    components[key].update(details);
  };
  add("command-failed", "event", {"Command failed", "mdi:alert-circle-outline"}, Available::always,
      {{"state_topic", device.topic + "/result"},
       {"event_types", {"rejected", "refused", "failed", "expired"}},
       {"value_template",
        "{% set r = value_json %}{% if r.status not in ('ok', 'superseded') %}"
        "{{ {'event_type': r.status, 'setting': r.name, 'value': r.value, 'error': r.error} | "
        "to_json }}{% endif %}"}});
  add("link-state", "binary_sensor", {"Link"}, Available::with_bridge,
      {{"state_topic", device.topic + "/availability"},
       {"payload_on", "online"},
       {"payload_off", "offline"},
       {"device_class", "connectivity"}});

  const auto from_health = [&](std::string_view expression, Json details) {
    details["state_topic"] = device.bridge_topic + "/health";
    details["value_template"] =
        fmt::format("{{% set p = value_json.projectors.get({}, {{}}) %}}{{{{ {} }}}}",
                    jinja_string(device.projector.id), expression);
    return details;
  };
  add("link-reply-time", "sensor", {"Link reply time", "mdi:timer-outline", true},
      Available::with_bridge,
      from_health("p.get('reply_time_ms')", {{"unit_of_measurement", "ms"},
                                             {"device_class", "duration"},
                                             {"state_class", "measurement"}}));
  add("link-timeouts", "sensor", {"Link time-outs", "mdi:timer-alert-outline", true},
      Available::with_bridge,
      from_health("p.get('timeouts')", {{"state_class", "total_increasing"}}));
  add("link-last-error", "sensor", {"Link last error", "mdi:message-alert-outline", true},
      Available::with_bridge, from_health("(p.get('last_error') | string)[:255]", Json::object()));
}

Json document_of(const Device& device) {
  Json about{{"identifiers", Json::array({"projector-bridge:" + device.projector.id})},
             {"name", device.projector.name},
             {"manufacturer", device.model().manufacturer},
             {"model", device.model().name}};
  if (!device.firmware.empty()) {
    about["sw_version"] = device.firmware;
  }
  if (!device.projector.area.empty()) {
    about["suggested_area"] = device.projector.area;
  }
  Json document{{"device", std::move(about)},
                {"origin", {{"name", "projector-bridge"}, {"sw_version", device.version}}}};
  Json& components = document["components"] = Json::object();
  // An ordered object copies all its members whenever it grows.
  components.get_ref<Json::object_t&>().reserve(2 * device.model().settings.size());
  for (const Entity& entity : entities_of(device)) {
    components[entity.key] = setting_component(device, entity);
  }
  add_bridge_components(device, components);
  return document;
}

}  // namespace

std::string config_topic(std::string_view prefix, std::string_view projector_id) {
  return fmt::format("{}/device/projector-bridge_{}/config", prefix, projector_id);
}

std::string device_document(const Device& device) {
  return protocol::dump_json(document_of(device));
}

std::string removal_document(const Device& device, std::string_view earlier) {
  Json old_document;
  try {
    old_document = protocol::parse_json(earlier);
  } catch (const protocol::BadInput&) {
    return "";
  }
  if (!old_document.contains("components") || !old_document["components"].is_object()) {
    return "";
  }
  Json document = document_of(device);
  Json& components = document["components"];
  bool removes = false;
  for (const auto& old : old_document["components"].items()) {
    if (!old.value().contains("unique_id") || !old.value().contains("platform")) {
      continue;
    }
    const Json& platform = old.value()["platform"];
    if (components.contains(old.key()) && components[old.key()]["platform"] == platform) {
      continue;
    }
    components[old.key()] = {{"platform", platform}};
    removes = true;
  }
  return removes ? protocol::dump_json(document) : "";
}

}  // namespace discovery
