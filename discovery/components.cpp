#include "discovery/components.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "protocol/engine/target.hpp"

namespace discovery {
namespace {

using base::Json;
using protocol::Group;
using protocol::Role;
using protocol::Setting;
using protocol::Type;

Json new_component(const Device& device, const std::string& name, const std::string& platform,
                   const protocol::Appearance& appearance, Group group) {
  // An ordered object copies all its members whenever it grows.
  Json component = Json::object();
  component.get_ref<Json::object_t&>().reserve(16);
  component["platform"] = platform;
  component["name"] = appearance.title;
  component["unique_id"] = unique_id(device, name);
  component["default_entity_id"] = entity_id(device, platform, name);
  if (!appearance.icon.empty()) {
    component[key::icon] = appearance.icon;
  }
  if (appearance.rarely_used) {
    component[key::enabled_by_default] = 0;
  }
  if (group != Group::control) {
    const bool may_configure = group == Group::config && !platform.ends_with("sensor");
    component[key::category] = may_configure ? "config" : "diagnostic";
  }
  return component;
}

void make_always_available(Json& component) { component[key::availability] = Json::array(); }

/// A Jinja expression for the setting's value in a message on its entity's topic. The topic is
/// emptied when the projector is removed.
std::string value_of(const Setting& setting) {
  return protocol::Target::includes(setting)
             ? fmt::format("value and value_json.get('{}')", setting.name)
             : "value";
}

/// A template in which `v` is the setting's value.
std::string template_over(const Setting& setting, std::string_view body) {
  return fmt::format("{{%set v={}%}}{}", value_of(setting), body);
}

void describe_topics(const Device& device, const Entity& entity, Json& component) {
  const Setting& setting = *entity.setting;
  if (setting.writable() && setting.role != Role::keys) {
    component["command_topic"] = device.topic + "/set/" + setting.name;
  }
  // Controls show where the projector is heading, so that people and automations can act on them.
  // That is the shared topic.
  if (protocol::Target::includes(setting)) {
    component[key::value_template] = "{{" + value_of(setting) + "}}";
  } else if (entity.platform != "button") {
    // Nothing is ever published there for a password. Without the topic, Home Assistant would
    // keep what was typed as the entity's state.
    component[key::state_topic] = device.topic + "/state/" + setting.name;
  }
  // Home Assistant 2025.10 ignores the shared one. Only the daily controls have room for their own.
  if (setting.group == Group::control) {
    component["qos"] = device.qos;
  }
}

void describe_number(const Device& device, const Setting& setting, Json& component) {
  if (!setting.unit.empty()) {
    component[key::unit] = setting.unit;
  }
  if (!setting.writable()) {
    const bool counts_up = setting.persistent && setting.role != Role::hours_left;
    component[key::state_class] = counts_up ? "total_increasing" : "measurement";
    component[key::precision] = 0;
    return;
  }
  const protocol::Range range = setting.range;
  component["min"] = range.min;
  component["max"] = range.max;
  if (setting.step != 1) {
    component["step"] = setting.step;
  }
  if (setting.readable_range != range) {
    component[key::value_template] =
        template_over(setting, fmt::format("{{{{v if {}<=v|int({})<={} else None}}}}", range.min,
                                           range.min - 1, range.max));
  }
  if (setting.role == Role::volume && range.max > range.min) {
    // A media player wants the volume from 0 to 1, and can take it only from an attribute.
    component[key::attributes_topic] = component.value(key::state_topic, device.target_topic());
    std::string level = fmt::format("(v-{})/{}", range.min, range.max - range.min);
    if (setting.readable_range != range) {
      level = fmt::format("([0,{},1]|sort)[1]", level);
    }
    component[key::attributes_template] = template_over(
        setting, fmt::format(R"({{"level":{{{{{} if v is number else 'null'}}}}}})", level));
  }
}

/// A dashboard's menu shows the user's choice until its entity changes, so a failure has to be such
/// a change. The document has no room to do this for every menu.
void note_failures(const Device& device, const Setting& setting, Json& component) {
  const protocol::Dashboard& layout = device.model().dashboard;
  if (std::ranges::count(layout.controls, setting.name) +
          std::ranges::count(layout.picture, setting.name) ==
      0) {
    return;
  }
  component[key::attributes_topic] = device.topic + "/result";
  component[key::attributes_template] = fmt::format(
      "{{%set r=value_json%}}{{%set t=now().isoformat() if r.name=='{}' and r.status not "
      "in('ok','superseded') else this.attributes.get('failed_at')%}}"
      "{{{{({{'failed_at':t}} if t else {{}})|to_json}}}}",
      setting.name);
}

void describe_choice(const Device& device, const Setting& setting, Json& component) {
  component["options"] = setting.labels();
  if (setting.writable()) {
    note_failures(device, setting, component);
  } else {
    component[key::device_class] = "enum";
  }
  if (!config::takes_source_names(setting)) {
    return;
  }
  // The bridge takes the user's names as they are, so only the state needs a template.
  std::string names;
  for (Json& option : component["options"]) {
    const auto label = option.get<std::string>();
    option = device.source_name(label);
    if (option != label) {
      names += fmt::format("{}:{},", jinja_string(label), jinja_string(device.source_name(label)));
    }
  }
  if (!names.empty()) {
    component[key::value_template] = template_over(setting, "{{ {" + names + "}.get(v,v)}}");
  }
}

/// An action on a whole area or device reaches every switch without a category. "Turn on the
/// living room" must not blank, freeze and mute the picture.
Group group_of(const Entity& entity) {
  const Setting& setting = *entity.setting;
  const bool is_hidden = entity.platform == "switch" && setting.role != Role::power;
  return is_hidden && setting.group == Group::control ? Group::config : setting.group;
}

Json setting_component(const Device& device, const Entity& entity) {
  const Setting& setting = *entity.setting;
  protocol::Appearance appearance =
      entity.button != nullptr ? entity.button->appearance : setting.appearance;
  if (entity.button != nullptr) {
    appearance.title = setting.appearance.title + ": " + appearance.title;
  }
  Json component = new_component(device, entity.key, entity.platform, appearance, group_of(entity));
  describe_topics(device, entity, component);
  if (setting.persistent) {
    make_always_available(component);
  }
  if (!setting.device_class.empty()) {
    component[key::device_class] = setting.device_class;
  }
  if (setting.role == Role::power) {
    // A blueprint that is given only the device finds its power switch by this.
    component[key::device_class] = "switch";
  }
  if (setting.is_own() && setting.writable()) {
    // An empty field means no rule, and no hold.
    component[key::command_template] = "{{value or 'never'}}";
    component[key::value_template] = "{{value|replace('None','')}}";
  }
  if (setting.has_state() && setting.writable() && !setting.is_own() &&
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
    describe_number(device, setting, component);
  }
  if (setting.type == Type::choice) {
    describe_choice(device, setting, component);
  }
  return component;
}

/// A Home Assistant scene sends no OFF to a projector that is off already, only its other
/// settings. Their refusal is no cause for alarm.
constexpr const char* failure_template =
    "{%set r=value_json%}"
    "{%if r.status not in('ok','superseded') and r.reason!='projector_off'%}"
    "{{ {'event_type':r.status,'setting':r.name,'value':r.value,'reason':r.reason,"
    "'error':r.error}|to_json}}"
    "{%endif%}";

constexpr const char* attention_template =
    "{%set h=value_json if value else {}%}"
    "{{ {'problems':h.get('attention',{}),'last_seen_lit':h.get('last_seen_lit')}|to_json}}";

void add_bridge_components(const Device& device, Json& components) {
  const auto add = [&](const std::string& name, const std::string& platform,
                       const protocol::Appearance& appearance, const Json& details) -> Json& {
    Json& component = components[name] =
        new_component(device, name, platform, appearance, Group::diagnostic);
    component.update(details);
    return component;
  };
  make_always_available(add(failure_event_key, "event",
                            {"Command failed", "mdi:alert-circle-outline"},
                            {{key::state_topic, device.topic + "/result/#"},
                             {key::event_types, {"rejected", "refused", "failed", "expired"}},
                             {key::value_template, failure_template}}));
  add(link_sensor_key, "binary_sensor", {"Link"},
      {{key::state_topic, device.topic + "/availability"},
       {key::payload_on, "online"},
       {key::payload_off, "offline"},
       {key::device_class, "connectivity"}});

  // The topic is emptied when the projector is removed.
  const auto from_health = [&](std::string_view expression, Json details) {
    details[key::state_topic] = device.bridge_topic + "/health/" + device.projector.id;
    details[key::value_template] = fmt::format("{{{{{} if value else None}}}}", expression);
    return details;
  };
  Json& attention = add(attention_sensor_key, "binary_sensor", {"Needs attention"},
                        from_health("('ON' if value_json.get('attention') else 'OFF')",
                                    {{key::device_class, "problem"},
                                     {key::attributes_template, attention_template}}));
  attention[key::attributes_topic] = attention[key::state_topic];
  make_always_available(attention);
  const auto add_button = [&](const char* name, const protocol::Appearance& appearance, Role role,
                              const char* payload) {
    if (std::ranges::count(further_entities_of(device), name, &Entity::key) > 0) {
      add(name, "button", appearance,
          {{key::category, "config"},
           {"command_topic", device.topic + "/set/" + device.model().with_role(role)->name},
           {"payload_press", payload}});
    }
  };
  add_button(one_more_hour_key, {"One more hour", "mdi:timer-plus"}, Role::keep_on, "+1h");
  // The bridge adds steps up. Counted from the entity's state, a quick run of them would be one.
  add_button(volume_up_key, {"Volume up", "mdi:volume-plus"}, Role::volume, "up");
  add_button(volume_down_key, {"Volume down", "mdi:volume-minus"}, Role::volume, "down");
  add("link-reply-time", "sensor", {"Link reply time", "mdi:timer-outline", true},
      from_health(
          "value_json.reply_time_ms",
          {{key::unit, "ms"}, {key::device_class, "duration"}, {key::state_class, "measurement"}}));
  add("link-timeouts", "sensor", {"Link time-outs", "mdi:timer-alert-outline", true},
      from_health("value_json.timeouts", {{key::state_class, "total_increasing"}}));
  add("link-last-error", "sensor", {"Link last error", "mdi:message-alert-outline", true},
      from_health("(value_json.last_error|string)[:255]", Json::object()));
}

}  // namespace

Json shared_options(const Device& device) {
  // Availability never follows the projector's power. Home Assistant skips an action on an
  // unavailable entity, so a script that switches on and picks a source would lose the source.
  Json shared{{"availability", Json::array({{{"topic", device.bridge_topic + "/availability"}}})},
              {"state_topic", device.target_topic()},
              {"qos", device.qos}};
  if (const Setting* keys = device.model().with_role(Role::keys)) {
    shared["command_topic"] = device.topic + "/set/" + keys->name;
  }
  return shared;
}

Json components_of(const Device& device) {
  Json components = Json::object();
  const std::vector<Entity> entities = entities_of(device);
  components.get_ref<Json::object_t&>().reserve(2 * entities.size());
  for (const Entity& entity : entities) {
    components[entity.key] = setting_component(device, entity);
  }
  add_bridge_components(device, components);
  return components;
}

}  // namespace discovery
