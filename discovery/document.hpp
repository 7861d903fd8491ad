#pragma once

#include "discovery/device.hpp"

namespace discovery {

/// Where a projector's device document goes.
std::string config_topic(std::string_view prefix, std::string_view projector_id);

/// The Home Assistant device discovery document.
std::string device_document(const Device& device);

/// Leaving a component out of a document does not remove its entity. This gives the present
/// document plus the stubs that remove what only `earlier` has; empty if there is nothing such.
std::string removal_document(const Device& device, std::string_view earlier);

}  // namespace discovery
