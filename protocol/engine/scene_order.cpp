#include "protocol/engine/scene_order.hpp"

#include <algorithm>

namespace protocol {
namespace {

enum class Rank { power_on, setting, key, power_off };

Rank rank_of(const Command& command) {
  if (command.is_power()) {
    return command.switches_off() ? Rank::power_off : Rank::power_on;
  }
  const Setting& setting = *command.setting;
  return setting.has_state() || setting.role == Role::unlock ? Rank::setting : Rank::key;
}

}  // namespace

bool comes_first_in_scene(const Command& command, const Command& other) {
  // A model lists the source and the video mode early, as they reset other settings.
  return std::pair(rank_of(command), command.setting) < std::pair(rank_of(other), other.setting);
}

void sort_as_scene(std::vector<Command>& commands) {
  std::stable_sort(commands.begin(), commands.end(), comes_first_in_scene);
}

bool affects_other_settings(const Setting& setting) {
  return setting.type == Type::choice && (setting.live || setting.stepped());
}

bool supersedes(const Command& later, const Command& earlier) {
  return later.setting == earlier.setting && later.setting->has_state() && !later.is_relative();
}

}  // namespace protocol
