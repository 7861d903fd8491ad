#pragma once

#include "discovery/installation/plan.hpp"
#include "installer/registry.hpp"

/// The template media players.
namespace installer {

/// Those with a stamp, and any others on these devices. The handle is the config entry's id.
std::vector<discovery::Found> find_players(
    Api& api, const Registry& registry,
    const std::map<std::string, std::string>& projector_by_device_id);

/// What is set once, on a new player. From then on it is the owner's to change.
struct PlayerIdentity {
  std::string title;
  bool takes_alias = false;
  /// The entity id of a pasted player that is gone. The new one takes its place.
  std::string predecessor;
};

/// Whether this step makes a new player, or finishes one that an earlier run had begun.
bool makes_new_player(const discovery::Step& step);
/// Returns the player's entity id.
std::string make_player(Api& api, const discovery::Step& step, std::string_view bridge_id,
                        const PlayerIdentity& identity);
/// For any other step.
void apply_to_player(Api& api, const discovery::Step& step, std::string_view bridge_id);

}  // namespace installer
