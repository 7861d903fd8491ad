#include "cli/access/forgetting.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "bridge/session/retained.hpp"
#include "bridge/topics/health_payload.hpp"
#include "cli/terminal/console.hpp"

namespace cli {
namespace {

using Stored = std::map<std::string, std::string>;

/// Lets a running bridge fall silent before we look at what it has published.
constexpr auto time_to_fall_silent = std::chrono::milliseconds(500);
/// A broker may drop some of a large replay, and a bridge may still have been publishing.
constexpr int most_rounds = 3;

/// Tells a running bridge to stop publishing, finds its topics, clears them, and reads them back.
class Forgetting {
 public:
  Forgetting(BrokerVisit& broker, const config::Config& config, std::string installation,
             std::string only_id)
      : config_(config),
        installation_(std::move(installation)),
        only_id_(std::move(only_id)),
        topics_(config),
        broker_(broker) {
    const std::string health = topics_.of_bridge("health");
    has_bridge_id_ = installation_.empty() ||
                     is_our_identity(base::text_member(
                         base::parse_object(broker_.read({health})[health]), "installation"));
    if (!has_bridge_id_ && only_id_.empty()) {
      report_.errors.push_back(fmt::format(
          "Another installation has the bridge id \"{0}\", and its topics are left alone. If it is "
          "gone for good, run this again with --bridge={0}.",
          config_.bridge.id));
    }
  }

  ForgetReport run() {
    if (has_bridge_id_) {
      tell_bridge();
    }
    find_projectors();

    const std::map<std::string, bridge::Holdings> before = find_topics();
    std::map<std::string, bridge::Holdings> left = before;
    // A login may be allowed to clear more than it is allowed to read.
    for (const std::string& id : stored_claims_) {
      left[id].add(topics_, id, *claims_[id]);
    }
    for (int round = 0; round < most_rounds && !left.empty(); ++round) {
      clear(left);
      left = find_topics();
    }
    report(before, left);
    return report_;
  }

  ForgetReport preview() {
    find_projectors();
    for (const auto& [id, held] : find_topics()) {
      report_.done.push_back(
          id.empty() ? fmt::format("The bridge \"{}\": would remove {} retained topics.",
                                   config_.bridge.id, held.topics.size())
                     : fmt::format("{}: would remove {} retained topics{}.", id, held.topics.size(),
                                   std::ranges::count(held.topics, topics_.discovery(id),
                                                      &bridge::Holdings::Topic::name) > 0
                                       ? ", and its device in Home Assistant"
                                       : ""));
    }
    if (report_.done.empty() && report_.errors.empty()) {
      report_.done.push_back(describe_nothing());
    }
    return report_;
  }

 private:
  std::string describe_nothing() const {
    return fmt::format("The broker has nothing of {} that this login may read.",
                       only_id_.empty() ? "the bridge \"" + config_.bridge.id + '"' : only_id_);
  }

  void tell_bridge() {
    const std::string control = topics_.of_bridge("control");
    const std::string availability = topics_.of_bridge("availability");
    broker_.send({control, base::dump_json({{"say", "forget"}, {"id", only_id_}})});
    broker_.flush();
    may_publish_again_ =
        broker_.has_refused_anything() && broker_.read({availability})[availability] != "offline";
    if (may_publish_again_) {
      report_.errors.push_back(fmt::format(
          "The broker does not let this login write {}, so a running bridge cannot be told to "
          "stop publishing. Stop the bridge, or use a login that may write there.",
          control));
    }
    broker_.wait_until([] { return false; }, time_to_fall_silent);
  }

  /// Some brokers replay nothing to a wildcard, so the bridge's health is asked as well.
  std::set<std::string> find_candidates() {
    if (!only_id_.empty()) {
      return {only_id_};
    }
    std::set<std::string> ids;
    for (const config::Projector& projector : config_.projectors) {
      ids.insert(projector.id);
    }
    for (const auto& [topic, payload] :
         broker_.read({topics_.of("+", "info"), topics_.health_of("+"), topics_.target_of("+"),
                       topics_.of_bridge("health")})) {
      const std::string id = topics_.projector_of(topic);
      const auto claim = bridge::parse_info(id, payload);
      if (topic == topics_.of_bridge("health")) {
        std::ranges::move(bridge::projectors_in_health(payload), std::inserter(ids, ids.end()));
      } else if (topic.starts_with(topics_.of_bridge("")) || (claim && is_ours(*claim))) {
        ids.insert(id);
      }
    }
    std::erase_if(ids, [](const std::string& id) { return !base::is_identifier(id); });
    return ids;
  }

  void find_projectors() {
    std::vector<std::string> infos;
    for (const std::string& id : find_candidates()) {
      infos.push_back(topics_.of(id, "info"));
      claims_[id];
    }
    Stored stored = broker_.read(infos);
    for (auto& [id, claim] : claims_) {
      claim = bridge::parse_info(id, stored[topics_.of(id, "info")]);
      const auto configured = std::ranges::find(config_.projectors, id, &config::Projector::id);
      const bool is_configured = configured != config_.projectors.end();
      if (claim && is_ours(*claim)) {
        stored_claims_.push_back(id);
      } else if (!claim && is_configured) {
        claim = bridge::claim_of(topics_, *configured);
        for (const protocol::Setting& setting : configured->model->settings) {
          claim->settings.push_back(setting.name);
        }
      } else if (!claim && id == only_id_) {
        // Under a shared base topic, an unknown id may name something that is no projector.
        throw std::runtime_error("Neither the configuration nor the broker knows a projector " +
                                 id + ".");
      } else if (claim && (is_configured || id == only_id_)) {
        report_.errors.push_back(fmt::format(
            "{0} belongs to {2} \"{1}\", and is left alone. If that "
            "bridge is gone for good, run this again with --bridge={1}.",
            id, claim->bridge_id,
            claim->bridge_id == config_.bridge.id ? "another bridge with the id" : "the bridge"));
      }
    }
  }

  /// What the broker retains now, by projector. The bridge's own topics have the empty id.
  std::map<std::string, bridge::Holdings> find_topics() {
    std::map<std::string, std::string> owners;
    std::vector<std::string> wildcards;
    for (const auto& [id, claim] : claims_) {
      bridge::Holdings named;
      if (claim && is_ours(*claim)) {
        named.add(topics_, id, *claim);
        named.add(topics_.discovery(id));
        // Stray commands go too.
        wildcards.push_back(topics_.of(id, "#"));
      }
      if (!claim || is_ours(*claim) || claim->bridge_id != config_.bridge.id) {
        for (const std::string& topic : topics_.under_bridge(id)) {
          named.add(topic);
        }
      }
      for (bridge::Holdings::Topic& topic : named.topics) {
        owners[std::move(topic.name)] = id;
      }
    }
    if (only_id_.empty() && has_bridge_id_) {
      owners[topics_.of_bridge("availability")] = owners[topics_.of_bridge("health")] = "";
    }
    std::vector<std::string> filters = std::move(wildcards);
    for (const auto& [topic, id] : owners) {
      filters.push_back(topic);
    }
    std::map<std::string, bridge::Holdings> found;
    for (const auto& [topic, payload] : broker_.read(std::move(filters))) {
      const std::string id = owners.contains(topic) ? owners[topic] : topics_.projector_of(topic);
      // ioBroker cannot delete a topic, and keeps "NaN" in place of an empty payload.
      const bool is_cleared = payload.empty() || payload == "NaN";
      if (!is_cleared && (owners.contains(topic) || is_ours(id))) {
        found[id].add(topic);
      }
    }
    return found;
  }

  /// The bridge's own topics go last, as its health names the projectors.
  void clear(std::map<std::string, bridge::Holdings>& found) {
    std::for_each(found.rbegin(), found.rend(), [this](auto& each) {
      for (mqtt::Message& message : bridge::close_difference({}, each.second)) {
        broker_.send(std::move(message));
      }
    });
    broker_.flush();
  }

  void report(const std::map<std::string, bridge::Holdings>& before,
              const std::map<std::string, bridge::Holdings>& left) {
    std::size_t count = 0;
    for (const auto& [id, held] : left) {
      count += held.topics.size();
    }
    if (count > 0) {
      report_.errors.push_back(fmt::format(
          "The broker still retains {} of the topics, such as {}. Check that its access rules let "
          "this login write them. To use another login, set PROJECTOR_BRIDGE_MQTT_USERNAME and "
          "PROJECTOR_BRIDGE_MQTT_PASSWORD.",
          count, printable(left.begin()->second.topics.front().name)));
    }
    if (may_publish_again_) {
      return;
    }
    for (const auto& [id, held] : before) {
      if (is_ours(id) && !left.contains(id)) {
        report_.done.push_back(
            fmt::format("{}: removed {} retained topics.", id, held.topics.size()));
      }
    }
    if (before.empty() && report_.errors.empty()) {
      report_.done.push_back(describe_nothing());
    } else if (only_id_.empty() && has_bridge_id_ && !before.empty() && left.empty()) {
      report_.done.push_back(
          fmt::format("Removed the topics of the bridge \"{}\".", config_.bridge.id));
    }
  }

  /// A bridge without a store has no identity.
  bool is_our_identity(const std::string& identity) const {
    return installation_.empty() || identity.empty() || identity == installation_;
  }
  bool is_ours(const bridge::Claim& claim) const {
    return claim.bridge_id == config_.bridge.id && is_our_identity(claim.installation);
  }
  bool is_ours(const std::string& id) const {
    const auto found = claims_.find(id);
    return found != claims_.end() && found->second && is_ours(*found->second);
  }

  const config::Config& config_;
  std::string installation_;
  std::string only_id_;
  bridge::Topics topics_;
  BrokerVisit& broker_;
  std::map<std::string, std::optional<bridge::Claim>> claims_;  ///< by projector id
  std::vector<std::string> stored_claims_;  ///< the ids whose claim is ours and on the broker
  ForgetReport report_;
  bool has_bridge_id_ = false;  ///< no other installation has it
  bool may_publish_again_ = false;
};

}  // namespace

ForgetReport forget_on(BrokerVisit& broker, const config::Config& config,
                       const std::string& installation, const std::string& id) {
  return Forgetting(broker, config, installation, id).run();
}

ForgetReport preview_forget_on(BrokerVisit& broker, const config::Config& config,
                               const std::string& installation, const std::string& id) {
  return Forgetting(broker, config, installation, id).preview();
}

}  // namespace cli
