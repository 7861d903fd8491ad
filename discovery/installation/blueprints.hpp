#pragma once

#include "discovery/device.hpp"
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

/// Takes "1:00", "01:00" and "01:00:00", and returns the last form. Throws BadInput.
std::string parse_time_of_day(std::string_view text);

/// An automation from the night blueprint.
Item night_automation(const Device& device, const std::string& time);
std::string night_automation_id(std::string_view projector_id);
/// The other way round; empty for any other automation.
std::string projector_of_night_automation(std::string_view automation_id);
/// The time in such an automation's content, or else the blueprint's default.
std::string time_of_night_automation(const base::Json& content);

}  // namespace discovery
