#pragma once

#include "installer/api.hpp"

namespace installer {

/// Assist finds an entity only by its name or an alias, and not by its device class. This one makes
/// "turn on the projector" work, whatever the projector is called.
inline constexpr const char* player_alias = "projector";

/// Whether Assist knows something by that name, apart from other projectors with the same alias.
bool alias_is_taken(Api& api);

void add_alias(Api& api, const std::string& entity_id);

}  // namespace installer
