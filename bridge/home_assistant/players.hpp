#pragma once

#include "bridge/home_assistant/registry.hpp"
#include "discovery/installation/plan.hpp"

/// Template media players, which Home Assistant makes and changes through the forms of its helpers.
namespace bridge::home_assistant {

/// By this name Assist finds a player, whatever its projector is called.
inline constexpr const char* player_alias = "projector";

/// Those with a stamp, and any others on these devices. The handle is the config entry's id.
std::vector<discovery::Found> find_players(
    Api& api, const Registry& registry,
    const std::map<std::string, std::string>& projector_by_device_id);

/// A player from `export media-player`.
struct PastedPlayer {
  std::string entity_id;
  /// False once it is gone from configuration.yaml, and only its registry entry is left.
  bool is_loaded = false;
};
/// Nothing if there is none, or if it is disabled.
std::optional<PastedPlayer> find_pasted_player(Api& api, const Registry& registry,
                                               const discovery::Device& device);

/// Whether Assist knows something by `player_alias` that is not one of our players.
bool alias_is_taken(Api& api);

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

}  // namespace bridge::home_assistant
