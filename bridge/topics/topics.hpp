#pragma once

#include <array>
#include <optional>

#include "discovery/device.hpp"

namespace bridge {

/// What tells a bridge from another with the same id.
struct Signature {
  std::string installation;  ///< empty if the bridge has no store to keep one in
  base::WallTime started;
  std::set<std::string> former_bridge_ids;
};

/// The names of one bridge's topics; docs/topics.md is their reference.
class Topics {
 public:
  /// A topic under the base: "<owner>/<kind>/<rest>".
  struct Parts {
    std::string owner;  ///< a projector's id, or "bridge"
    std::string kind;
    std::optional<std::string> rest;
  };

  explicit Topics(const config::Config& config, Signature signature = {});
  /// Those of another bridge under the same base topic.
  Topics of_other(const std::string& bridge_id) const;

  std::string of(std::string_view projector_id, std::string_view suffix) const;
  std::string of_bridge(std::string_view suffix) const {
    return of("bridge", bridge_id_) + "/" + std::string(suffix);
  }
  std::string of_group(std::string_view group, std::string_view suffix) const {
    return of("group", group) + "/" + std::string(suffix);
  }
  std::string health_of(std::string_view projector_id) const {
    return of_bridge("health/") + std::string(projector_id);
  }
  std::string target_of(std::string_view projector_id) const {
    return of_bridge("target/") + std::string(projector_id);
  }
  /// A projector's retained topics that lie under its bridge's.
  std::array<std::string, 2> under_bridge(std::string_view projector_id) const {
    return {target_of(projector_id), health_of(projector_id)};
  }
  std::string discovery(std::string_view projector_id) const;
  const std::string& bridge_id() const { return bridge_id_; }
  const Signature& signature() const { return signature_; }
  void forget_former_bridge_ids() { signature_.former_bridge_ids.clear(); }
  const config::HomeAssistant& home_assistant() const { return home_assistant_; }
  int qos() const { return qos_; }

  std::optional<Parts> split(std::string_view topic) const;
  /// The same for a group's topic, whose owner is then the group.
  std::optional<Parts> split_for_group(std::string_view topic) const;
  /// The projector whose discovery document goes to `topic`.
  std::optional<std::string> discovered_id(std::string_view topic) const;
  /// The projector that any topic of ours is about. It is not checked to be an id.
  std::string projector_of(std::string_view topic) const;

  discovery::Device device(const config::Projector& projector) const;
  std::vector<discovery::Device> devices(const std::vector<config::Projector>& projectors) const;

 private:
  std::string base_;
  std::string bridge_id_;
  Signature signature_;
  config::HomeAssistant home_assistant_;
  int qos_;
};

}  // namespace bridge
