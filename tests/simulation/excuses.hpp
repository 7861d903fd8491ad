#pragma once

#include <algorithm>

#include "tests/support/household.hpp"

namespace tests {

/// The oldest that a reading can be: the simulator's read-back lag plus its latest reply.
inline constexpr Duration oldest_reading = 5s;

/// The latest stretch of time in which something was amiss.
class Spell {
 public:
  void extend(Time now, Duration length) {
    began_ = now > ends_ ? now : began_;
    ends_ = std::max(ends_, now + length);
  }
  void end_at(Time when) { ends_ = when; }
  bool touched_since(Time when) const { return ends_ >= when; }
  /// How far back from `now` it may have held things up.
  Time reaches_back_to(Time now) const { return touched_since(now) ? began_ : now; }

 private:
  Time began_;
  Time ends_ = base::long_ago;
};

/// What the scenario has done that lets the bridge off a promise for a while. Each spell includes
/// the time that the bridge may take to recover.
struct Excuses {
  Spell broker;      ///< messages may be late, lost or repeated, and the bridge offline
  Spell publishing;  ///< state may be held back, by the broker or by any reload
  Spell projector;   ///< it may be out of reach, or too busy to obey
  /// The line has faults in this scenario. That excuses a log line or a slow recovery, but no
  /// result.
  bool noisy_line = false;
};

}  // namespace tests
