#pragma once

#include "bridge/unit.hpp"

namespace bridge {

/// One projector's health, as a JSON object.
std::string health_payload(const Unit& unit);

}  // namespace bridge
