#include "discovery/components_text.hpp"

#include <nlohmann/json.hpp>

#include "discovery/components.hpp"

namespace discovery {
namespace {

/// No name or topic may hold a control character, so nothing else looks like this id. It has two,
/// as the JSON for one is also the end of the JSON for a text that spells it out.
constexpr const char* stand_in_id = "\x01\x01-";
constexpr std::string_view stand_in_as_json = R"(\u0001\u0001)";

/// All that the components depend on, but for the id.
auto kind_of(const Device& device) {
  const config::Projector& projector = device.projector;
  return std::tuple(projector.model, projector.allow, projector.source_names, device.missing_reads,
                    device.topic.substr(0, device.topic.size() - projector.id.size()),
                    device.bridge_topic, device.qos);
}

std::string text_with_stand_in(const Device& device) {
  config::Projector projector = device.projector;
  projector.id = stand_in_id;
  const std::string base = device.topic.substr(0, device.topic.size() - device.projector.id.size());
  return base::dump_json(components_of({.projector = projector,
                                        .topic = base + stand_in_id,
                                        .bridge_topic = device.bridge_topic,
                                        .qos = device.qos,
                                        .missing_reads = device.missing_reads}));
}

}  // namespace

std::string components_text(const Device& device) {
  using Kind = decltype(kind_of(device));
  thread_local std::map<std::string, std::pair<Kind, std::string>> by_model;
  auto& [kind, pattern] = by_model[device.model().name];
  if (Kind present = kind_of(device); present != kind) {
    kind = std::move(present);
    pattern = text_with_stand_in(device);
  }

  // In an entity id, the stand-in's dash has become the underscore before the entity's key.
  const std::string sample = entity_id({device.projector}, "", "x");
  const std::string id_in_entity_ids = sample.substr(1, sample.size() - 2);
  std::string text;
  std::string_view rest = pattern;
  for (std::size_t at = 0; (at = rest.find(stand_in_as_json)) != std::string::npos;) {
    const std::size_t sign = at + stand_in_as_json.size();
    text.append(rest.substr(0, at))
        .append(rest[sign] == '-' ? device.projector.id : id_in_entity_ids);
    rest.remove_prefix(sign + 1);
  }
  return text.append(rest);
}

}  // namespace discovery
