#pragma once

#include "tests/support/household.hpp"

namespace tests {

using protocol::Phase;
using protocol::Setting;
using protocol::Value;

/// What the simulated projector holds and has held.
class Truth {
 public:
  explicit Truth(Household& house);

  /// Call after each change in the projector.
  void update();
  /// Someone in the room has changed this setting, or the power.
  void note_interference(const Setting& setting) { of(setting).interfered = house_.now(); }
  /// The bridge acts on a projector that is on, but that looks as if in standby.
  void note_mistaken_for_standby();

  const Value& value(const Setting& setting) const { return of(setting).value; }
  bool held_since(const Setting& setting, const Value& value, Time since) const;
  /// By someone in the room, who may also have changed the power.
  bool disturbed_since(const Setting& setting, Time since) const;
  bool mistaken_for_standby_since(Time since) const { return mistaken_for_standby_ >= since; }
  bool on_ever_since(Time since) const;

 private:
  struct History {
    Value value;
    std::map<Value, Time> held_until;
    Time changed = base::long_ago;
    Time interfered = base::long_ago;
  };

  std::size_t index(const Setting& setting) const {
    return static_cast<std::size_t>(&setting - house_.model->settings.data());
  }
  History& of(const Setting& setting) { return histories_[index(setting)]; }
  const History& of(const Setting& setting) const { return histories_[index(setting)]; }

  Household& house_;
  std::vector<History> histories_;
  Time mistaken_for_standby_ = base::long_ago;
};

}  // namespace tests
