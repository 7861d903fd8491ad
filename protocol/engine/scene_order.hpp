#pragma once

#include "protocol/engine/command.hpp"

namespace protocol {

/// A scene's order: power on, settings in the model's order, keys, power off.
bool comes_first_in_scene(const Command& command, const Command& other);

/// Whether a change of this setting may change others, or make them apply: the source does.
bool affects_other_settings(const Setting& setting);

/// Every key press, toggle and step counts; of absolute values only the last does.
bool supersedes(const Command& later, const Command& earlier);

}  // namespace protocol
