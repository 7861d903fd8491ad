#include "discovery/installation/blueprints.hpp"

#include <fmt/core.h>

#include <array>
#include <sstream>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "config/yaml_tree.hpp"

namespace discovery {
namespace {

using base::Json;

constexpr std::string_view input_tag = "!input ";
constexpr std::string_view night_id_start = "projector_bridge_";
constexpr std::string_view night_id_end = "_off_at_night";

/// By file name, without ".yaml".
const std::map<std::string, std::string_view>& blueprint_files() {
  static const std::map<std::string, std::string_view> files{
#include "blueprint_files.inc"
  };
  return files;
}

/// Our YAML reader takes no tags, so each `!input NAME` becomes a quoted text.
std::string with_quoted_inputs(std::string yaml) {
  for (std::size_t at = 0; (at = yaml.find(input_tag, at)) != std::string::npos;) {
    const std::size_t end = yaml.find_first_of(",]} \n", at + input_tag.size());
    yaml.insert(end, "'").insert(at, "'");
    at = end;
  }
  return yaml;
}

Json json_of(const config::Node& node) {
  using NodeKind = config::Node::Kind;
  Json json = node.kind == NodeKind::scalar ? Json(node.text)
              : node.kind == NodeKind::list ? Json::array()
                                            : Json();
  for (const config::Node& child : node.children) {
    if (node.kind == NodeKind::list) {
      json.push_back(json_of(child));
    } else {
      json[child.key] = json_of(child);
    }
  }
  return json;
}

/// Home Assistant gives scalars their types, and turns some single values into lists of one.
Json normalised(Json value) {
  if (value.is_array() && value.size() == 1) {
    return normalised(value[0]);
  }
  if (value.is_number()) {
    return fmt::format("{}", value.get<double>());
  }
  if (value.is_boolean()) {
    return value.dump();
  }
  if (value.is_structured()) {
    for (Json& member : value) {
      member = normalised(member);
    }
  }
  return value.empty() ? Json() : value;
}

/// Each version of Home Assistant adds its own defaults to a selector, so only these are compared.
Json essence_of_selector(const Json& selector) {
  Json essence = Json::object();
  for (const auto& type : selector.items()) {
    Json& kept = essence[type.key()];
    for (const char* option : {"filter", "min", "max"}) {
      if (type.value().contains(option)) {
        kept[option] = type.value()[option];
      }
    }
  }
  return essence;
}

}  // namespace

std::vector<Item> blueprints() {
  std::vector<Item> items;
  for (const auto& [stem, yaml] : blueprint_files()) {
    Json rest = json_of(config::parse_yaml(with_quoted_inputs(std::string(yaml)), stem));
    const Json metadata = rest["blueprint"];
    rest.erase("blueprint");
    items.push_back({Kind::blueprint, stem + ".yaml", blueprint_content(metadata, rest)});
  }
  return items;
}

std::string blueprint_file(const Item& blueprint, std::string_view bridge_id) {
  constexpr std::string_view heading = "blueprint:\n";
  std::string yaml(blueprint_files().at(blueprint.name.substr(0, blueprint.name.rfind('.'))));
  return yaml.insert(yaml.find(heading) + heading.size(),
                     "  author: " + stamp_text(blueprint, bridge_id) + "\n");
}

Json placeholder_inputs(const Json& metadata) {
  Json inputs = Json::object();
  const Json declared = metadata.value("input", Json::object());
  for (const auto& input : declared.items()) {
    inputs[input.key()] = std::string(input_tag) + input.key();
  }
  return inputs;
}

Json blueprint_content(const Json& metadata, const Json& rest) {
  Json content{{"rest", rest}};
  for (const char* key : {"name", "description", "author", "input"}) {
    if (metadata.contains(key)) {
      content[key] = metadata[key];
    }
  }
  for (Json& input : content["input"]) {
    if (input.contains("selector")) {
      input["selector"] = essence_of_selector(input["selector"]);
    }
  }
  return normalised(content);
}

std::string parse_time_of_day(std::string_view text) {
  const auto bad_time = [] {
    return base::BadInput("Write the time on a 24-hour clock, as in 01:00 or 23:30.");
  };
  constexpr std::array limits{24, 60, 60};
  std::array<int, 3> parts{};
  std::size_t count = 0;
  std::istringstream stream(std::string(base::trim(text)) + ":");
  for (std::string part; std::getline(stream, part, ':'); ++count) {
    const bool has_right_length = part.size() == 2 || (part.size() == 1 && count == 0);
    if (count == parts.size() || !has_right_length ||
        part.find_first_not_of("0123456789") != std::string::npos ||
        std::stoi(part) >= limits[count]) {
      throw bad_time();
    }
    parts[count] = std::stoi(part);
  }
  if (count < 2) {
    throw bad_time();
  }
  return fmt::format("{:02}:{:02}:{:02}", parts[0], parts[1], parts[2]);
}

Item night_automation(const Device& device, const std::string& time) {
  const Json inputs{{"power", entity_id(device, protocol::Role::power)},
                    {"failures", entity_id(device, "event", failure_event_key)},
                    {"at", time}};
  return {
      Kind::automation,
      device.projector.id,
      {{"id", night_automation_id(device.projector.id)},
       {"alias", device.projector.name + " off at night"},
       {"use_blueprint",
        {{"path", std::string(blueprint_folder) + "power_off_at_night.yaml"}, {"input", inputs}}}}};
}

std::string night_automation_id(std::string_view projector_id) {
  return fmt::format("{}{}{}", night_id_start, projector_id, night_id_end);
}

std::string projector_of_night_automation(std::string_view automation_id) {
  if (!automation_id.starts_with(night_id_start)) {
    return "";
  }
  automation_id.remove_prefix(night_id_start.size());
  if (!automation_id.ends_with(night_id_end)) {
    return "";
  }
  automation_id.remove_suffix(night_id_end.size());
  return base::is_identifier(automation_id) ? std::string(automation_id) : "";
}

std::string time_of_night_automation(const Json& content) {
  const Json::json_pointer place("/use_blueprint/input/at");
  return content.contains(place) && content[place].is_string() ? content[place].get<std::string>()
                                                               : "01:00:00";
}

}  // namespace discovery
