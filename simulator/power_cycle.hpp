#pragma once

#include <functional>

#include "protocol/engine/state.hpp"
#include "simulator/quirks.hpp"

namespace simulator {

using base::Time;
using protocol::Phase;

/// A projector's mains and phases, and when they leave it deaf.
class PowerCycle {
 public:
  /// `entered` is called after each change of phase.
  PowerCycle(const Quirks& quirks, bool on, std::function<void()> entered);

  void advance(Time now);
  Phase phase() const { return phase_; }
  /// What a status read gives, which may lag.
  Phase shown_phase(Time now) const { return now < shows_on_until_ ? Phase::on : phase_; }
  bool has_mains() const { return mains_; }
  bool hears(Time now) const { return mains_ && now >= deaf_until_; }
  void be_deaf_until(Time when) { deaf_until_ = when; }

  /// A serial command. False if it is refused.
  bool command(bool on, Time now);
  /// The remote control, which needs no confirmation and never toggles.
  void use_remote(bool on, Time now);
  void set_mains(bool present, Time now);
  void doze(Time now);

 private:
  void enter(Phase phase, Time now);

  const Quirks& quirks_;
  std::function<void()> entered_;
  Phase phase_;
  Time phase_ends_ = base::never;
  Time prompt_until_ = base::long_ago;
  Time shows_on_until_ = base::long_ago;
  Time deaf_until_ = base::long_ago;
  bool mains_ = true;
};

}  // namespace simulator
