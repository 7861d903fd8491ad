#pragma once

#include "bridge/fleet/memory/record.hpp"
#include "config/config.hpp"

namespace bridge {

/// Gives each projector without an `id` the one that it has had so far, so that a new name does
/// not make it a new device.
void keep_ids(std::vector<config::Projector>& projectors, const Records& records);

}  // namespace bridge
