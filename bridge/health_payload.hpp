#pragma once

#include "bridge/unit.hpp"
#include "protocol/text/json.hpp"

namespace bridge {

/// One projector's health, as a JSON object.
std::string health_payload(const Unit& unit);
/// The bridge's health: its own members, and that of each projector.
std::string health_payload(const protocol::Json& own_members, const Units& units);

/// The projectors that a bridge's health names, as running or as still to be removed.
std::vector<std::string> projectors_in_health(std::string_view payload);

}  // namespace bridge
