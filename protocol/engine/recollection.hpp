#pragma once

#include "protocol/engine/power/lamp.hpp"

namespace protocol {

/// What an engine knows of its projector that is still true after a restart.
struct Recollection {
  std::map<std::string, Value> values;  ///< the known ones of those that `outlasts_restart`
  power::Lamp::Knowledge lamp;
  std::map<Code, Framing> framings;
  std::set<Code> missing_reads;

  bool operator==(const Recollection&) const = default;
};

/// True for the hours, the firmware version and the settings that the projector stores.
bool outlasts_restart(const Setting& setting);

/// The value as the setting spells it. It is unknown if the setting could never have held it, as
/// when the model file has changed since.
Value checked_value(const Setting& setting, const Value& value);

}  // namespace protocol
