#pragma once

#include "protocol/engine/presence.hpp"

namespace protocol::power {

/// What is known of the lamp while the projector gives no status. A silent standby looks just like
/// a pulled cable, so "off" needs evidence, and so does a Power On that may be a toggle.
class Lamp {
 public:
  /// The last evidence, however old it is.
  enum class Sign {
    none,
    lit,              ///< a status said so, or Power On was accepted
    power_on_sent,    ///< it got no answer, but may have been heard
    power_off_taken,  ///< by a model that may cool in silence
    cooling,
    lost_in_cooling,  ///< it should have answered again by now
    power_saving,
    off,  ///< a status said standby, or it was seen to go off
  };

  /// What must outlast a restart.
  struct Knowledge {
    Sign sign = Sign::none;
    bool silent_in_standby = false;
    bool answers_in_standby = false;
    bool needs_second_power_off = false;
    bool operator==(const Knowledge&) const = default;
  };

  Lamp(const Model& model, const Timings& timings, State& state, Presence& presence,
       Dialect& dialect)
      : model_(model), timings_(timings), state_(state), presence_(presence), dialect_(dialect) {}

  /// The owner's `silent_in_standby`. Without a value, only what has been seen counts.
  void declare_silent_in_standby(std::optional<bool> is_silent) { declared_ = is_silent; }
  Knowledge knowledge() const;
  /// Takes from an earlier run what this one has not seen for itself.
  void restore(const Knowledge& earlier, Time now);

  /// Call for every exchange, after the state has taken its reading.
  void on_reply(const Reply& reply, Time now);
  /// The projector has accepted this many Power Offs in a row.
  void on_power_off_accepted(int count, Time now);
  /// Shows in the state what a silence means. Call after anything has happened.
  void update(Time now);
  Time next_deadline() const { return end_of_unseen_cooling(); }

  /// Whether the last evidence fails to show that it is out.
  bool may_be_lit() const;
  /// Whether this projector is known to give no status in standby.
  bool is_silent_in_standby() const;
  /// Whether it gives no status, shows as off, and nothing suggests a fault.
  bool is_silent_because_off() const;
  /// A sentence on why Power On must not go out without a status. Empty if it may.
  std::string_view objection_to_blind_power_on(Time now) const;

 private:
  void note(Sign sign, Time now);
  Phase meaning_of_silence(Time now) const;
  /// `never` unless it is cooling out of sight.
  Time end_of_unseen_cooling() const;
  bool answers_in_standby() const;
  bool silence_is_a_fault() const { return answers_in_standby() || declared_ == false; }
  std::string_view hint() const;

  const Model& model_;
  const Timings& timings_;
  State& state_;
  Presence& presence_;
  Dialect& dialect_;
  std::optional<bool> declared_;
  Sign sign_ = Sign::none;
  Time since_;  ///< when that sign first came
  Time last_power_on_ = long_ago;
  bool has_given_status_ = false;  ///< ever, as far as is known
};

/// The names in the health topic. `Sign::none` has the empty one, and stands for any unknown name.
std::string_view to_string(Lamp::Sign sign);
Lamp::Sign parse_sign(std::string_view name);

}  // namespace protocol::power
