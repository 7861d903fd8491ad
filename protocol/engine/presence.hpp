#pragma once

#include <string>

#include "protocol/engine/line.hpp"
#include "protocol/engine/state.hpp"

namespace protocol {

/// Tells a projector that has gone silent from one that lost a reply or is deaf for a moment.
class Presence {
 public:
  /// A link has just opened: what went unanswered before says nothing now.
  void restart(Time now);
  void heard(Phase phase, Time now);
  /// `busy`: a command is under way, which can make a projector deaf for longer.
  void missed(const Reply& reply, bool busy, Time now);

  bool silent() const { return silent_; }
  /// Silent for so long that standby is the likely reason.
  bool presumed_off(Time now) const;
  Phase last_phase() const { return last_phase_; }
  /// What to check, going by what came instead of a reply.
  std::string diagnosis() const;

 private:
  Phase last_phase_ = Phase::unknown;
  Time last_heard_;
  int misses_ = 0;
  int misses_since_sign_of_life_ = 0;  ///< a late reply is one
  bool silent_ = false;
  bool echoed_ = false;
  bool garbled_ = false;
  bool late_ = false;
};

}  // namespace protocol
