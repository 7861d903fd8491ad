#pragma once

#include "tests/simulation/truth.hpp"

namespace tests {

inline constexpr protocol::Code power_on_code = 0x01;
inline constexpr protocol::Code power_off_code = 0x18;

/// What the serial line has told of the lamp, and so what any program at its end can know. It goes
/// by the simulated projector alone. A program *may* know of a reply that a fault has hit, and
/// *must* know of those that came clearly, often enough to be confirmed.
class Witness {
 public:
  explicit Witness(Household& house);

  /// `carry` takes the frame to the projector.
  void on_frame(protocol::ByteView frame, const std::function<void()>& carry);
  /// The reply that is under way may not arrive.
  void on_cable_broken();
  void on_process_started();
  /// What the bridge had stored may be missing, or out of date.
  void on_memory_at_risk();

  /// Whether the silence on the line could be that of a projector in this phase.
  bool may_pass_for(Phase phase) const;
  /// Whether the line has given a reason to think the lamp lit, and none since to think it out.
  bool must_suspect_lit() const { return suspect_since_ <= house_.now() - 3s; }
  /// Whether a status that says off may be only a few readings old.
  bool may_have_yet_to_notice() const;
  /// Whether the lamp was clearly last seen out, and nothing has cast doubt on that.
  bool must_think_it_out() const;
  /// The same, for a projector that gives no status in standby.
  bool must_take_silence_for_off() const {
    return known_phase_ == Phase::cooling && !may_answer_in_standby_;
  }
  bool must_think_it_lit_and_answering() const;
  bool may_have_answered() const { return last_answer_ != base::long_ago; }
  bool must_have_answered() const { return must_have_answered_; }
  Time last_power_on() const { return last_power_on_; }
  /// How many requests have gone out since the last clear reply that was no refusal.
  int unanswered() const { return unanswered_; }
  /// Whether the last requests have all drawn a reply, but one that no program can read.
  bool hears_unreadable() const { return unreadable_in_a_row_ >= 2; }
  /// Whether a fault has hit the last exchange, or the one just before it, whose noise may trail.
  bool has_just_met_fault() const { return last_fault_ > house_.now() - 200ms; }
  Time last_clear_answer() const { return last_clear_answer_; }

 private:
  struct Exchange {
    protocol::Code code;
    Phase phase;  ///< as the status gives it, or as Power Off has left it
    Time at;
  };

  void take_what_may_arrive(protocol::Code code, Phase before, bool was_obeyed);
  void take_what_has_arrived();
  void may_have_seen_going_off(Duration until_standby);
  void suspect_lit();
  std::optional<bool> declared() const;
  Duration cooling_time() const;

  Household& house_;
  Time arrival_;  ///< of the last request at the projector
  std::optional<protocol::Answer> sound_answer_;
  std::optional<Exchange> under_way_;  ///< with a clear reply
  int unanswered_ = 0;
  int unheard_ = 0;  ///< the same, but a reply that could be a late one does not count
  int unreadable_in_a_row_ = 0;
  Time last_clear_answer_;
  Phase clear_phase_ = Phase::unknown;
  int clear_readings_ = 0;  ///< of that phase, in a row
  Time last_power_on_ = base::long_ago;
  Time last_fault_ = base::long_ago;

  // What a program may know.
  Time last_answer_ = base::long_ago;
  Time standby_from_ = base::never;
  Time cooling_until_ = base::long_ago;
  bool has_ever_gone_off_ = false;
  bool may_answer_in_standby_ = false;

  // What it must know.
  Time suspect_since_ = base::never;
  Phase known_phase_ = Phase::unknown;
  bool must_answer_in_standby_ = false;
  bool must_have_answered_ = false;
};

}  // namespace tests
