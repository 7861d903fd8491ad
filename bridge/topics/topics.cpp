#include "bridge/topics/topics.hpp"

#include "base/version.hpp"
#include "config/projectors.hpp"
#include "discovery/document.hpp"

namespace bridge {
namespace {

std::optional<Topics::Parts> split_under(std::string_view root, std::string_view topic) {
  const std::size_t first = topic.find('/', root.size());
  if (!topic.starts_with(root) || first == std::string::npos) {
    return std::nullopt;
  }
  const std::size_t second = std::min(topic.find('/', first + 1), topic.size());
  Topics::Parts parts{std::string(topic.substr(root.size(), first - root.size())),
                      std::string(topic.substr(first + 1, second - first - 1))};
  if (second < topic.size()) {
    parts.rest = topic.substr(second + 1);
  }
  return parts;
}

}  // namespace

Topics::Topics(const config::Config& config, Signature signature)
    : base_(config.mqtt.base_topic + "/"),
      bridge_id_(config.bridge.id),
      signature_(std::move(signature)),
      home_assistant_(config.home_assistant),
      qos_(config.mqtt.qos) {}

Topics Topics::of_other(const std::string& bridge_id) const {
  Topics other = *this;
  other.bridge_id_ = bridge_id;
  other.signature_ = {};
  return other;
}

std::string Topics::of(std::string_view projector_id, std::string_view suffix) const {
  std::string topic;
  topic.reserve(base_.size() + projector_id.size() + 1 + suffix.size());
  topic.append(base_).append(projector_id).append("/").append(suffix);
  return topic;
}

std::string Topics::discovery(std::string_view projector_id) const {
  return discovery::config_topic(home_assistant_.discovery_prefix, projector_id);
}

std::optional<Topics::Parts> Topics::split(std::string_view topic) const {
  return split_under(base_, topic);
}

std::optional<Topics::Parts> Topics::split_for_group(std::string_view topic) const {
  auto parts = split_under(of("group", ""), topic);
  return parts && !config::is_kept_from_groups(parts->owner) ? parts : std::nullopt;
}

std::optional<std::string> Topics::discovered_id(std::string_view topic) const {
  const std::string pattern = discovery("+");
  const std::size_t id_at = pattern.find('+');
  if (topic.size() < pattern.size()) {
    return std::nullopt;
  }
  std::string id(topic.substr(id_at, topic.size() - pattern.size() + 1));
  return discovery(id) == topic ? std::optional(std::move(id)) : std::nullopt;
}

std::string Topics::projector_of(std::string_view topic) const {
  if (auto id = discovered_id(topic)) {
    return *id;
  }
  const std::string owner = split(topic).value_or(Parts{}).owner;
  return owner == "bridge" ? std::string(topic.substr(topic.rfind('/') + 1)) : owner;
}

discovery::Device Topics::device(const config::Projector& projector) const {
  return {.projector = projector,
          .topic = base_ + projector.id,
          .bridge_topic = of("bridge", bridge_id_),
          .version = base::version(),
          .qos = qos_};
}

std::vector<discovery::Device> Topics::devices(
    const std::vector<config::Projector>& projectors) const {
  std::vector<discovery::Device> all;
  all.reserve(projectors.size());
  for (const config::Projector& projector : projectors) {
    all.push_back(device(projector));
  }
  return all;
}

}  // namespace bridge
