#include "bridge/session/retained.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "bridge/topics/health_payload.hpp"
#include "discovery/document.hpp"

namespace bridge {
namespace {

using protocol::Setting;
using protocol::Value;

/// The shift spreads small numbers over all 64 bits, so that two changes do not cancel out.
Digest combine(Digest earlier, Digest next) {
  const Digest product = (earlier + next + 1) * 0x9e3779b97f4a7c15;
  return product ^ (product >> 32);
}

Digest digest_of(const Value& value) {
  return combine(combine(unknown_payload, value.index()), std::hash<Value>()(value));
}

Value firmware_of(const Unit& unit) {
  const Setting* setting = unit.config().model->with_role(protocol::Role::firmware);
  return setting != nullptr ? unit.engine().state().value(*setting) : Value{};
}

/// `info` comes first, so that no topic exists that a later run could not trace back to us.
std::vector<Retained> topics_while_running(const Situation& situation) {
  const Topics& topics = situation.topics;
  const std::string& id = situation.id;
  const Unit& unit = *situation.unit;
  const protocol::Model& model = *unit.config().model;
  const protocol::State& state = unit.engine().state();
  const protocol::Target& target = unit.engine().target();
  Digest whole_state = unknown_payload;
  Digest whole_target = unknown_payload;
  for (const Setting& setting : model.settings) {
    whole_state = combine(whole_state, digest_of(state.value(setting)));
    if (protocol::Target::includes(setting)) {
      whole_target = combine(whole_target, digest_of(target.value(setting)));
    }
  }

  std::vector<Retained> wanted;
  wanted.reserve(model.settings.size() + 6);
  wanted.push_back({topics.of(id, "info"), situation.revisions.description, [&topics, &unit] {
                      return info_payload(unit.config(), topics, firmware_of(unit),
                                          claim_of(topics, unit.config()).discovery_topic);
                    }});
  if (topics.home_assistant().enabled) {
    wanted.push_back(
        {topics.discovery(id), situation.revisions.description,
         [&topics, &unit] { return discovery::device_document(device_of(topics, unit)); },
         Detail::discovery});
  }
  wanted.push_back({topics.target_of(id), whole_target,
                    [&model, &target] { return target_payload(model, target); }});
  const std::string under_state = topics.of(id, "state/");
  for (const Setting& setting : model.settings) {
    if (setting.has_state()) {
      wanted.push_back({under_state + setting.name, digest_of(state.value(setting)),
                        [&state, &setting] { return protocol::to_text(state.value(setting)); }});
    }
  }
  wanted.push_back({topics.of(id, "state"), whole_state,
                    [&model, &state] { return state_payload(model, state); }});
  wanted.push_back(
      retained_text(topics.of(id, "availability"), unit.engine().online() ? "online" : "offline"));
  wanted.push_back({topics.health_of(id), situation.revisions.health,
                    [&unit] { return base::dump_json(health_of(unit)); }});
  return wanted;
}

/// Our availability vouches for every projector under our bridge id, so one that we do not run must
/// stop saying that it is reachable, or off.
std::vector<Retained> topics_of_orphan(const Situation& situation) {
  const Topics& topics = situation.topics;
  const std::string& id = situation.id;
  return {retained_text(topics.of(id, "availability"), "offline"),
          retained_text(topics.of(id, "state/power"), "None"),
          retained_text(topics.of(id, "state/status"), "None"),
          retained_text(topics.of(id, "state"), without_power(situation.orphan->state)),
          retained_text(topics.target_of(id), without_power(situation.orphan->target))};
}

/// For a projector that is gone, or whose bridge is leaving.
bool stays(const std::string& topic, const Situation& situation, const Holdings& held) {
  const Topics& topics = situation.topics;
  const bool is_under_bridge = std::ranges::count(topics.under_bridge(situation.id), topic) > 0;
  if (situation.unit == nullptr) {
    return situation.orphan != nullptr || (!is_under_bridge && !held.is_ours);
  }
  const Farewell& farewell = *situation.farewell;
  if (is_under_bridge) {
    return !farewell.clear_bridge;
  }
  if (!held.is_ours) {
    return true;
  }
  if (topic == held.claim->discovery_topic) {
    return !(farewell.clear_projectors && farewell.clear_discovery);
  }
  // The successor's claim will name only the topics of the present model.
  const bool loses_its_claim =
      farewell.successor && held.claim->model != situation.unit->config().model->name;
  return !farewell.clear_projectors && !loses_its_claim;
}

}  // namespace

std::vector<Retained> what_to_retain(const Situation& situation, const Holdings& held) {
  const Unit* unit = situation.unit;
  const Farewell* farewell = situation.farewell;
  if (unit != nullptr && farewell == nullptr) {
    return topics_while_running(situation);
  }
  std::vector<Retained> wanted;
  for (const Holdings::Topic& topic : held.topics) {
    if (stays(topic.name, situation, held)) {
      wanted.push_back({topic.name});
    }
  }
  const auto put = [&wanted](Retained retained) {
    std::erase_if(wanted, [&](const Retained& each) { return each.topic == retained.topic; });
    wanted.push_back(std::move(retained));
  };
  if (situation.orphan != nullptr) {
    for (Retained& retained : topics_of_orphan(situation)) {
      // What we could not read stays as it is.
      if (!retained.payload().empty()) {
        put(std::move(retained));
      }
    }
  }
  if (unit != nullptr && held.is_ours && !farewell->clear_projectors) {
    put(retained_text(situation.topics.of(situation.id, "availability"), "offline"));
  }
  // The claim goes where the bridge will look next, so that nothing is left untraced if the
  // configuration changes again before the projector is announced there.
  if (unit != nullptr && farewell->successor && held.is_ours) {
    put(retained_text(farewell->successor->of(situation.id, "info"),
                      info_payload(unit->config(), *farewell->successor, firmware_of(*unit),
                                   held.claim->discovery_topic)));
  }
  return wanted;
}

std::vector<mqtt::Message> close_difference(std::vector<Retained> wanted, Holdings& held,
                                            Detail up_to) {
  // The order is nearly always that of the last call, so each search ends at the last element.
  std::vector<Holdings::Topic> surplus = std::exchange(held.topics, {});
  std::ranges::reverse(surplus);
  held.topics.reserve(wanted.size());
  std::vector<mqtt::Message> changes;
  for (Retained& each : wanted) {
    Digest digest = unknown_payload;
    const auto found = std::find_if(surplus.rbegin(), surplus.rend(),
                                    [&](const auto& topic) { return topic.name == each.topic; });
    if (found != surplus.rend()) {
      digest = found->digest;
      surplus.erase(std::next(found).base());
    }
    if (each.payload && digest != each.digest && each.detail <= up_to) {
      changes.push_back({each.topic, each.payload(), true});
      digest = each.digest;
    }
    held.topics.push_back({std::move(each.topic), digest});
  }

  // Discovery is cleared first, so that Home Assistant does not see its entities' topics go empty.
  // The claim goes last: while it is there, an interrupted removal can be taken up again.
  std::ranges::reverse(surplus);
  std::ranges::stable_sort(surplus, {}, [](const Holdings::Topic& topic) {
    return topic.name.ends_with("/config") ? 0 : topic.name.ends_with("/info") ? 2 : 1;
  });
  std::vector<mqtt::Message> messages;
  messages.reserve(surplus.size() + changes.size());
  for (Holdings::Topic& topic : surplus) {
    messages.push_back({std::move(topic.name), "", true});
  }
  std::ranges::move(changes, std::back_inserter(messages));
  return messages;
}

std::vector<mqtt::Message> remove_entities(const Situation& situation, OldEntities& old) {
  using enum OldEntities::Removal;
  const Topics& topics = situation.topics;
  if (old.document.empty() || old.removal == sent) {
    return {};
  }
  const bool repeats = std::exchange(old.removal, sent) == to_repeat;
  const std::string document = repeats ? std::exchange(old.document, {}) : old.document;
  const bool runs = situation.unit != nullptr;
  const mqtt::Message removal{
      topics.discovery(situation.id),
      runs ? discovery::removal_document(device_of(topics, *situation.unit), document) : ""};
  // The first removal of a whole projector is the clearing of its discovery topic.
  if (!topics.home_assistant().enabled || (runs ? removal.payload.empty() : !repeats)) {
    return {};
  }
  return repeats ? std::vector<mqtt::Message>{{removal.topic, document}, removal}
                 : std::vector{removal};
}

void Holdings::add(std::string topic) {
  if (std::ranges::count(topics, topic, &Topic::name) == 0) {
    topics.push_back({std::move(topic)});
  }
}

void Holdings::add(const Topics& names, const std::string& id, Claim found) {
  if (!found.discovery_topic.empty()) {
    add(found.discovery_topic);
  }
  for (const std::string& name : std::exchange(found.settings, {})) {
    add(names.of(id, "state/" + name));
  }
  for (const char* suffix : {"state", "availability", "info"}) {
    add(names.of(id, suffix));
  }
  is_ours = found.is_of(names);
  claim = std::move(found);
}

void Holdings::forget_payload(const std::string& topic) {
  if (const auto found = std::ranges::find(topics, topic, &Topic::name); found != topics.end()) {
    found->digest = unknown_payload;
  }
}

Retained retained_text(std::string topic, std::string text) {
  const Digest digest = digest_of(text);
  return {std::move(topic), digest, [text = std::move(text)] { return text; }};
}

Claim claim_of(const Topics& topics, const config::Projector& projector) {
  return {.bridge_id = topics.bridge_id(),
          .installation = topics.signature().installation,
          .model = projector.model->name,
          .discovery_topic = topics.home_assistant().enabled ? topics.discovery(projector.id) : ""};
}

discovery::Device device_of(const Topics& topics, const Unit& unit) {
  discovery::Device device = topics.device(unit.config());
  if (const Value firmware = firmware_of(unit); protocol::is_known(firmware)) {
    device.firmware = protocol::to_text(firmware);
  }
  device.missing_reads = unit.engine().dialect().missing_reads;
  return device;
}

Digest digest_of_firmware(const Unit& unit) {
  Digest digest = digest_of(firmware_of(unit));
  for (const protocol::Code code : unit.engine().dialect().missing_reads) {
    digest = combine(digest, code);
  }
  return digest;
}

}  // namespace bridge
