#include "discovery/device.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace discovery {
namespace {

using protocol::Type;

std::string platform_of(const protocol::Setting& setting) {
  switch (setting.type) {
    case Type::on_off: return setting.writable() ? "switch" : "binary_sensor";
    case Type::number: return setting.writable() ? "number" : "sensor";
    case Type::choice: return setting.writable() ? "select" : "sensor";
    case Type::text: return setting.writable() ? "text" : "sensor";
    case Type::key:
    case Type::action: return "button";
    default: return "text";
  }
}

}  // namespace

std::string Device::source_name(const std::string& label) const {
  const auto named = projector.source_names.find(label);
  return named != projector.source_names.end() ? named->second : label;
}

std::vector<Entity> entities_of(const Device& device) {
  std::vector<Entity> entities;
  for (const protocol::Setting& setting : device.model().settings) {
    const bool needs_life =
        setting.role == protocol::Role::hours_left || setting.role == protocol::Role::lamp_due;
    if (!setting.is_allowed_by(device.projector.allow) ||
        (needs_life && !device.projector.lamp_life)) {
      continue;
    }
    if (setting.type != Type::key) {
      entities.push_back({setting.name, platform_of(setting), &setting});
      continue;
    }
    // No setting's name holds a dash, so these cannot collide with one.
    for (const protocol::Option& button : setting.options) {
      entities.push_back(
          {setting.name + "-" + button.label, platform_of(setting), &setting, &button});
    }
  }
  return entities;
}

std::vector<Entity> further_entities_of(const Device& device) {
  std::vector<Entity> entities{{failure_event_key, "event"},
                               {link_sensor_key, "binary_sensor"},
                               {attention_sensor_key, "binary_sensor"}};
  if (device.model().with_role(protocol::Role::keep_on) != nullptr) {
    entities.push_back({one_more_hour_key, "button"});
  }
  if (const auto* volume = device.model().with_role(protocol::Role::volume);
      volume != nullptr && volume->writable()) {
    entities.insert(entities.end(), {{volume_up_key, "button"}, {volume_down_key, "button"}});
  }
  return entities;
}

std::string unique_id(std::string_view projector_id, std::string_view key) {
  return fmt::format("projector-bridge:{}:{}", projector_id, key);
}

std::string entity_id(const Device& device, std::string_view platform, std::string_view key) {
  if (device.entity_ids) {
    const auto known = device.entity_ids->find(key);
    return known != device.entity_ids->end() ? known->second : "";
  }
  std::string id = std::string(platform) + ".";
  for (const char c : fmt::format("{}_{}", device.projector.id, key)) {
    if (c != '-' && c != '_') {
      id += c;
    } else if (id.back() != '_' && id.back() != '.') {
      id += '_';
    }
  }
  if (id.back() == '_') {
    id.pop_back();
  }
  return id;
}

std::string entity_id(const Device& device, std::string_view key) {
  for (const auto& entities : {entities_of(device), further_entities_of(device)}) {
    if (const auto found = std::ranges::find(entities, key, &Entity::key);
        found != entities.end()) {
      return entity_id(device, found->platform, key);
    }
  }
  return "";
}

std::string entity_id(const Device& device, protocol::Role role) {
  const protocol::Setting* setting = device.model().with_role(role);
  return setting != nullptr ? entity_id(device, setting->name) : "";
}

std::string jinja_string(std::string_view text) {
  std::string literal = "'";
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    const bool special = byte < ' ' || std::string_view("'\"\\{}%#").find(c) != std::string::npos;
    literal += special ? fmt::format("\\x{:02x}", byte) : std::string(1, c);
  }
  return literal + "'";
}

}  // namespace discovery
