#include "discovery/installation/blueprints.hpp"

#include <fmt/core.h>

#include <map>

#include "config/yaml_tree.hpp"

namespace discovery {
namespace {

using base::Json;

constexpr std::string_view input_tag = "!input ";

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

void reduce_selectors(Json& inputs) {
  for (Json& input : inputs) {
    if (input.contains("selector")) {
      input["selector"] = essence_of_selector(input["selector"]);
    } else if (input.contains("input")) {
      reduce_selectors(input["input"]);
    }
  }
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
    const bool is_section = input.value().contains("input");
    inputs.update(is_section ? placeholder_inputs(input.value())
                             : Json{{input.key(), std::string(input_tag) + input.key()}});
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
  reduce_selectors(content["input"]);
  return normalised(content);
}

}  // namespace discovery
