#pragma once

#include <functional>

#include "protocol/model/model.hpp"
#include "simulator/quirks.hpp"

namespace simulator {

using base::Time;
using protocol::Bytes;
using protocol::ByteView;
using protocol::Setting;

/// The number that stands for a setting's option, in a reading and in Memory.
int raw_of_option(const Setting& setting, std::size_t index);

/// A projector's settings, as raw numbers. Power and the status are not among them.
class Memory {
 public:
  /// `changed` is called after each change of a value.
  Memory(const protocol::Model& model, const Quirks& quirks, std::function<void()> changed);

  /// With `long_ago`, it reads back at once.
  void store(const Setting& setting, int raw, Time now);
  /// False if the value is refused.
  bool write(const Setting& setting, ByteView value, Time now);
  void step(const Setting& setting, int direction, Time now);
  /// To the factory's values. `live_only` leaves stored settings and the source alone.
  void reset(bool live_only);
  void set_signal(bool present);

  /// Whether it has a value with this input and signal.
  bool applies(const Setting& setting) const;
  /// What a read gives now, which may lag behind a change.
  Bytes reading(const Setting& setting, Time now);
  protocol::Value value(const Setting& setting) const;

 private:
  struct Slot {
    int raw = 0;
    std::size_t holder = 0;                           ///< settings with one read share a slot
    std::vector<std::pair<Time, int>> still_showing;  ///< old values, each until its time
  };

  std::size_t index(const Setting& setting) const {
    return static_cast<std::size_t>(&setting - model_.settings.data());
  }
  int raw(const Setting& setting) const { return slots_[slots_[index(setting)].holder].raw; }
  bool take_password(ByteView value);
  Bytes encode(const Setting& setting, int raw) const;

  const protocol::Model& model_;
  const Quirks& quirks_;
  std::function<void()> changed_;
  const Setting* source_;
  std::vector<Slot> slots_;
  std::pair<const Setting*, Time> mode_on_screen_{};
  Bytes password_{'1', '2', '3', '4'};
  bool signal_ = true;
};

}  // namespace simulator
