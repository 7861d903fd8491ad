#pragma once

#include <vector>

#include "discovery/installation/item.hpp"

namespace discovery {

/// Under Home Assistant's `blueprints/automation`.
inline constexpr std::string_view blueprint_folder = "projector-bridge/";

/// The files of `packaging/blueprints`.
std::vector<Item> blueprints();
/// The YAML of one of those, with its stamp.
std::string blueprint_file(const Item& blueprint, std::string_view bridge_id);

/// Home Assistant does not give a blueprint's file back. It gives the metadata, and the rest once
/// the inputs are filled in. Filled with these, the rest reads as the file does.
base::Json placeholder_inputs(const base::Json& metadata);
/// Those two parts in a form that is the same for our file and for Home Assistant's answers.
base::Json blueprint_content(const base::Json& metadata, const base::Json& rest);

}  // namespace discovery
