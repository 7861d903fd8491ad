#pragma once

#include "bridge/fleet/unit.hpp"

namespace bridge {

/// What an earlier run knew of one projector. The bridge keeps no files, so this comes from the
/// retained topics.
struct Memory {
  std::string state;
  std::string target;
  std::string health;

  bool is_empty() const { return state.empty() && target.empty() && health.empty(); }
  bool is_complete() const { return !state.empty() && !target.empty() && !health.empty(); }
};

/// Gives the unit what it has not found out for itself yet.
void restore(Unit& unit, const Memory& memory);

}  // namespace bridge
