#pragma once

#include "discovery/device.hpp"

namespace discovery {

/// `components_of` as JSON text. Those of like projectors differ only in the id, so the text is
/// built once and the id is filled in, which is what lets a large fleet announce itself quickly.
std::string components_text(const Device& device);

}  // namespace discovery
