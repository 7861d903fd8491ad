#pragma once

#include "config/auto_off.hpp"
#include "config/place.hpp"

namespace config {

/// Lays the section `auto_off`, of the file or of a projector, over `rules`. Throws BadInput.
void read_auto_off(const Place& section, AutoOff& rules);

}  // namespace config
