#include "discovery/document.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/json.hpp"
#include "discovery/components.hpp"

namespace discovery {
namespace {

using base::Json;

constexpr std::size_t size_goal = 32'000;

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
  document.update(shared_options(device));
  document["components"] = components_of(device);
  return document;
}

/// The icons of disabled entities are the only thing that can go without a loss of function.
std::string dump_small(Json& document) {
  std::string text = base::dump_json(document);
  if (text.size() < size_goal) {
    return text;
  }
  for (Json& component : document["components"]) {
    if (component.contains(key::enabled_by_default)) {
      component.erase(key::icon);
    }
  }
  return base::dump_json(document);
}

}  // namespace

std::string config_topic(std::string_view prefix, std::string_view projector_id) {
  return fmt::format("{}/device/projector-bridge_{}/config", prefix, projector_id);
}

std::string device_document(const Device& device) {
  Json document = document_of(device);
  return dump_small(document);
}

std::string removal_document(const Device& device, std::string_view earlier) {
  const Json old_document = base::parse_object(earlier);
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
  return removes ? dump_small(document) : "";
}

}  // namespace discovery
