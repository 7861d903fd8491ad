#include "cli/commands/command_topics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <sstream>

#include "base/text.hpp"

namespace cli {
namespace {

/// Without the empty ones that a slash too many makes.
std::vector<std::string> levels_of(const std::string& topic) {
  std::vector<std::string> levels;
  std::istringstream stream(topic);
  for (std::string level; std::getline(stream, level, '/');) {
    if (!level.empty()) {
      levels.push_back(level);
    }
  }
  return levels;
}

/// A filter cannot ignore case, and a wildcard would bring in the commands of other systems.
std::set<std::string> usual_spellings(const std::string& word) {
  std::string upper = word;
  std::ranges::transform(word, upper.begin(),
                         [](unsigned char c) { return static_cast<char>(std::toupper(c)); });
  return {word, base::to_lower(word), upper, upper.substr(0, 1) + word.substr(1)};
}

}  // namespace

CommandTopics::CommandTopics(const config::Config& config, const std::vector<std::string>& ids)
    : config_(config), ids_(ids), topics_(config) {
  for (const config::Projector& projector : config.projectors) {
    for (const protocol::Setting& setting : projector.model->settings) {
      if (setting.writable()) {
        settings_.insert(setting.name);
      }
    }
  }
}

std::vector<std::string> CommandTopics::filters() const {
  const std::string& root = config_.mqtt.base_topic;
  std::set<std::string> wrong_roots = usual_spellings(root);
  wrong_roots.insert({"/" + root, root + "s"});
  wrong_roots.erase(root);
  std::vector<std::string> filters;
  filters.reserve(settings_.size());
  for (const std::string& setting : settings_) {
    filters.push_back(topics_.of("+", setting));
  }
  for (const std::string& wrong_root : wrong_roots) {
    filters.push_back(wrong_root + "/#");
  }
  for (const std::string& verb : usual_spellings("set")) {
    for (const char* shape : {"{}", "{}/+/+", "+/{}/#", "+/+/{}/#", "group/+/+/{}"}) {
      filters.push_back(fmt::format("{}/{}", root, fmt::format(fmt::runtime(shape), verb)));
    }
  }
  return filters;
}

std::optional<CommandTopics::Slip> CommandTopics::slip_in(const std::string& topic) const {
  const auto for_group = topics_.split_for_group(topic);
  const auto parts = for_group ? for_group : topics_.split(topic);
  const bool arrives =
      parts && parts->kind == "set" &&
      (for_group ? base::is_identifier(parts->owner) : std::ranges::count(ids_, parts->owner) > 0);
  std::vector<std::string> levels = levels_of(base::to_lower(topic));
  const auto root_size = std::ssize(levels_of(config_.mqtt.base_topic));
  if (arrives || std::ssize(levels) <= root_size) {
    return std::nullopt;
  }
  levels.erase(levels.begin(), levels.begin() + root_size);
  const bool has_verb = std::erase(levels, "set") > 0;
  const bool has_setting = !levels.empty() && settings_.contains(levels.back());
  if (!levels.empty() && std::ranges::count(ids_, levels[0]) == 0 &&
      std::ranges::any_of(config_.projectors, [&](auto& each) { return each.is_in(levels[0]); })) {
    levels.insert(levels.begin(), "group");
  }
  const bool is_for_group = levels.size() > 1 && levels[0] == "group";
  // What is left is the owner, and perhaps a setting.
  const std::size_t owner_size = is_for_group                                            ? 2
                                 : levels.empty() || (has_setting && levels.size() == 1) ? 0
                                                                                         : 1;
  if (levels.size() > owner_size + 1 || (!has_verb && !has_setting)) {
    return std::nullopt;
  }
  const std::string suffix = levels.size() > owner_size ? "set/" + levels.back() : "set";
  const std::string id = owner_size == 1 ? levels[0] : "";
  const std::vector<std::string> meant = ids_like(id);
  const std::string right =
      is_for_group ? topics_.of_group(levels[1], suffix)
      : meant.size() == 1
          ? topics_.of(meant[0], suffix)
          : fmt::format("{}, where ID is one of {}", topics_.of("ID", suffix), base::join(meant));
  return Slip{
      base::is_identifier(id) && meant != std::vector{id} ? id : "",
      fmt::format("A command went to {}, where no projector listens. The right topic is {}.",
                  base::quote(topic), right)};
}

std::string CommandTopics::describe_group_command(const std::string& topic) const {
  const auto parts = topics_.split_for_group(topic);
  if (!parts || parts->kind != "set") {
    return "";
  }
  std::vector<std::string> members;
  for (const config::Projector& projector : config_.projectors) {
    if (projector.is_in(parts->owner) && std::ranges::count(ids_, projector.id) > 0) {
      members.push_back(projector.id);
    }
  }
  return members.empty() ? ""
                         : fmt::format("A command went to the group {}, and so to {}.",
                                       parts->owner, base::join(members));
}

std::vector<std::string> CommandTopics::ids_like(const std::string& word) const {
  if (std::ranges::count(ids_, word) > 0) {
    return {word};
  }
  std::vector<std::string> near = ids_;
  std::erase_if(near,
                [&](const std::string& id) { return base::did_you_mean(word, {id}).empty(); });
  return near.empty() ? ids_ : near;
}

}  // namespace cli
