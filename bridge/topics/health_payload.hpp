#pragma once

#include "base/json.hpp"
#include "bridge/fleet/unit.hpp"

namespace bridge {

/// One projector's health, as a JSON object.
std::string health_payload(const Unit& unit);

/// Writes the bridge's health, which includes that of each projector. It takes a few projectors at
/// a time, as a thousand would hold up the event loop, and joins them as text, as one JSON tree of
/// them would take megabytes.
class HealthWriter {
 public:
  /// Returns the payload once it is whole, and then starts afresh.
  std::optional<std::string> write_some(const base::Json& own_members, const Units& units);

 private:
  std::string projectors_;
  std::string last_id_;
};

/// The projectors that a bridge's health names, as running or as still to be removed.
std::vector<std::string> projectors_in_health(std::string_view payload);

}  // namespace bridge
