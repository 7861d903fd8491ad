#pragma once

#include "base/json.hpp"
#include "discovery/device.hpp"

namespace discovery {

/// Home Assistant's own abbreviations, which keep the document small. The keys that identify a
/// component, or say what it takes, stay written out for other programs that read them.
namespace key {
constexpr const char* availability = "avty";
constexpr const char* attributes_template = "json_attr_tpl";
constexpr const char* attributes_topic = "json_attr_t";
constexpr const char* category = "ent_cat";
constexpr const char* command_template = "cmd_tpl";
constexpr const char* device_class = "dev_cla";
constexpr const char* enabled_by_default = "en";
constexpr const char* event_types = "evt_typ";
constexpr const char* icon = "ic";
constexpr const char* payload_off = "pl_off";
constexpr const char* payload_on = "pl_on";
constexpr const char* precision = "sug_dsp_prc";
constexpr const char* state_class = "stat_cla";
constexpr const char* state_topic = "stat_t";
constexpr const char* unit = "unit_of_meas";
constexpr const char* value_template = "val_tpl";
}  // namespace key

/// What every component inherits from the root of the document, unless it says otherwise.
base::Json shared_options(const Device& device);

/// A component for each of `entities_of`, and those that stand for no setting.
base::Json components_of(const Device& device);

}  // namespace discovery
