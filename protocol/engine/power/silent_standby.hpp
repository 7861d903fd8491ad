#pragma once

#include "protocol/engine/presence.hpp"

namespace protocol::power {

/// Some projectors answer nothing in standby, which looks just like a pulled cable. This decides
/// when silence counts as standby: if the projector is known to be of that kind, and was not last
/// seen lit.
class SilentStandby {
 public:
  /// What must outlast a restart.
  struct Knowledge {
    bool was_learned = false;  ///< it has been seen to fall silent after being switched off
    bool may_be_lit = false;
  };

  SilentStandby(State& state, Presence& presence, Dialect& dialect)
      : state_(state), presence_(presence), dialect_(dialect) {}

  /// From the configuration or the model file.
  void declare(bool is_silent) { is_declared_ = is_silent; }
  Knowledge knowledge() const { return {dialect_.silent_in_standby, state_.may_be_lit()}; }
  /// Takes from an earlier run what this one has not seen for itself.
  void restore(Knowledge earlier);
  /// Call after anything has happened.
  void update(Time now);

 private:
  bool has_fallen_silent(Time now) const;
  void learn(Time now);

  State& state_;
  Presence& presence_;
  Dialect& dialect_;
  bool is_declared_ = false;
  bool has_answered_in_standby_ = false;
  bool had_fallen_silent_ = false;
};

}  // namespace protocol::power
