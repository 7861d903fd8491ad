#pragma once

#include "config/auto_off.hpp"

namespace bridge {

/// What counts for the rules, from the lighting of a lamp until it goes out.
struct Burn {
  base::WallTime lit_since;
  std::optional<base::WallTime> signal_lost;
  std::optional<base::WallTime> kept_until;
  /// A time of day that a new rule or a step of the clock has put into the past is not due at once.
  std::optional<base::WallTime> at_not_before;

  bool operator==(const Burn&) const = default;
};

struct Deadline {
  base::WallTime time;
  std::string_view rule;  ///< the key under `auto_off` that comes due first
};

/// When the lamp goes off. Nothing if no rule applies.
std::optional<Deadline> off_at(const config::AutoOff& rules, const base::TimeZone& zone,
                               const Burn& burn);

}  // namespace bridge
