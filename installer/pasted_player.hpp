#pragma once

#include "installer/registry.hpp"

namespace installer {

/// A player from `export media-player`.
struct PastedPlayer {
  std::string entity_id;
  /// False once it is gone from configuration.yaml, and only its registry entry is left.
  bool is_loaded = false;
};
/// Nothing if there is none, or if it is disabled.
std::optional<PastedPlayer> find_pasted_player(Api& api, const Registry& registry,
                                               const discovery::Device& device);

/// Gives a new player the owner's settings for the old one, whose entry is then removed.
void inherit_settings(Api& api, const std::string& entity_id, const std::string& predecessor);

}  // namespace installer
