#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/bad_input.hpp"
#include "bridge/topics/health_payload.hpp"
#include "bridge/topics/payloads.hpp"
#include "cli/access/broker_visit.hpp"
#include "cli/setup/steps.hpp"
#include "cli/terminal/console.hpp"

namespace cli {
namespace {

/// The ids that other installations have on the broker. One that is offline may only be unplugged.
class TakenIds {
 public:
  explicit TakenIds(const config::Config& config)
      : installation_(remembered_by(config).installation.id),
        has_projectors_(!config.projectors.empty()),
        topics_(config),
        broker_(config.mqtt) {}

  bool has_bridge(const std::string& id) {
    const std::string health = stored(topics_.of_other(id).of_bridge("health"));
    return !health.empty() && !bridge::health_has(health, "installation", installation_);
  }

  /// The id of the other bridge that has this projector; empty if there is none.
  std::string bridge_with(const std::string& id) {
    const auto claim = bridge::parse_info(id, stored(topics_.of(id, "info")));
    if (!claim) {
      return "";
    }
    const bool is_ours = claim->installation.empty()
                             ? has_projectors_ && claim->bridge_id == topics_.bridge_id()
                             : claim->installation == installation_;
    return is_ours ? "" : claim->bridge_id;
  }

  bool is_online(const std::string& bridge_id) {
    return stored(topics_.of_other(bridge_id).of_bridge("availability")) == "online";
  }

 private:
  std::string stored(const std::string& topic) { return broker_.read({topic})[topic]; }

  std::string installation_;
  bool has_projectors_;
  bridge::Topics topics_;
  BrokerVisit broker_;
};

std::string first_free(const std::string& wanted, char separator,
                       const std::function<bool(const std::string&)>& is_taken) {
  std::string id = wanted;
  for (int number = 2; is_taken(id); ++number) {
    id = fmt::format("{}{}{}", wanted.substr(0, 59), separator, number);
  }
  return id;
}

void free_bridge_id(TakenIds& taken, const std::string& wanted, Draft& draft) {
  const std::string id =
      first_free(wanted, '-', [&](const auto& each) { return taken.has_bridge(each); });
  if (id != wanted) {
    print(fmt::format("The broker has a bridge {} already, so this one is called {}.", wanted, id));
    draft.yaml.set({"bridge", "id"}, id);
  }
}

void free_projector_id(TakenIds& taken, bool is_given,
                       const std::vector<config::Projector>& existing, std::string& id) {
  const std::string owner = taken.bridge_with(id);
  if (owner.empty()) {
    return;
  }
  if (is_given && taken.is_online(owner)) {
    throw base::BadInput(fmt::format(
        "The bridge \"{0}\" is running with a projector {1}. Give another --id. If that bridge is "
        "gone for good, first run \"projector-bridge forget --bridge={0}\".",
        owner, id));
  }
  if (is_given) {
    print(fmt::format("It takes the id {} over from the bridge \"{}\", which is offline.", id,
                      owner));
    return;
  }
  const std::string wanted = std::exchange(id, first_free(id, '_', [&](const std::string& each) {
                                             return projector_with_id(each, existing) != nullptr ||
                                                    !taken.bridge_with(each).empty();
                                           }));
  print(fmt::format(
      "The bridge \"{0}\" has a projector {1} on this broker, so this one gets the id {2}. If it "
      "replaces that projector, change its id to {1} in the file.",
      owner, wanted, id));
}

}  // namespace

void choose_free_ids(const SetupArguments& arguments, bool chooses_bridge_id, Draft& draft,
                     NewProjector& projector) {
  const config::Config config = draft.load();
  try {
    TakenIds taken(config);
    if (chooses_bridge_id) {
      free_bridge_id(taken, config.bridge.id, draft);
    }
    free_projector_id(taken, !arguments.projector_id.empty(), config.projectors, projector.id);
  } catch (const BrokerError&) {
    print("Without the broker, setup cannot check that the id " + projector.id + " is free there.");
  }
}

}  // namespace cli
