#pragma once

#include "base/json.hpp"
#include "bridge/fleet/unit.hpp"

namespace bridge {

/// One projector's health. It has a topic of its own, and is part of its bridge's health too.
base::Json health_of(const Unit& unit);

/// Whether a bridge's health has this text under this key. It is quick, though a health is large.
bool health_has(std::string_view payload, std::string_view key, std::string_view text);

/// The projectors that a bridge's health names, as running or as still to be removed.
std::vector<std::string> projectors_in_health(std::string_view payload);

}  // namespace bridge
