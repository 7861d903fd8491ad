#include "config/show.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "config/keys.hpp"
#include "config/yaml_writer.hpp"

namespace config {
namespace {

using base::Json;

Json show_projector(const Projector& projector, const Config& defaults) {
  Json shown{{"id", projector.id}, {"name", projector.name}};
  if (projector.model_file.empty()) {
    shown["model"] = projector.model->name;
  } else {
    shown["model_file"] = projector.model_file;
  }
  shown["port"] = to_string(projector.port);
  if (!projector.area.empty()) {
    shown["area"] = projector.area;
  }
  if (!projector.groups.empty()) {
    shown["groups"] = projector.groups;
  }
  for (const auto& [label, name] : projector.source_names) {
    shown["source_names"][label] = name;
  }
  for (const protocol::Guard guard : projector.allow) {
    shown["allow"].push_back(to_string(guard));
  }
  if (projector.silent_in_standby) {
    shown["silent_in_standby"] = *projector.silent_in_standby;
  }
  if (projector.lamp_life) {
    shown["lamp_life"] = std::to_string(*projector.lamp_life) + "h";
  }
  for (const AutoOffKey& key : auto_off_keys()) {
    if (key.show(projector.auto_off) != key.show(defaults.auto_off)) {
      shown["auto_off"][key.name] = key.show(projector.auto_off);
    }
  }
  for (const TimingKey& key : timing_keys()) {
    if (projector.timings.*key.member != defaults.timings.*key.member) {
      shown["timings"][key.name] = base::format_duration(projector.timings.*key.member);
    }
  }
  return shown;
}

}  // namespace

std::string show(const Config& config) {
  Json shown;
  for (const Key& key : scalar_keys()) {
    const std::string text = key.show(config);
    if (text.empty()) {
      continue;
    }
    std::string pointer = "/" + key.path;
    std::replace(pointer.begin(), pointer.end(), '.', '/');
    const bool literal = text == "true" || text == "false" || key.path == "mqtt.qos";
    shown[Json::json_pointer(pointer)] = literal ? Json::parse(text) : Json(text);
  }
  shown["projectors"] = Json::array();
  for (const Projector& projector : config.projectors) {
    shown["projectors"].push_back(show_projector(projector, config));
  }
  return to_yaml(shown);
}

}  // namespace config
