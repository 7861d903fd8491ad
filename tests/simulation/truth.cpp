#include "tests/simulation/truth.hpp"

#include <utility>

namespace tests {

Truth::Truth(Household& house) : house_(house) {
  for (const Setting& setting : house.model->settings) {
    histories_.push_back({house.device.value(setting)});
  }
}

void Truth::update() {
  for (const Setting& setting : house_.model->settings) {
    History& history = of(setting);
    Value value = house_.device.value(setting);
    if (value != history.value) {
      history.changed = history.held_until[std::exchange(history.value, std::move(value))] =
          house_.now();
    }
  }
}

void Truth::note_mistaken_for_standby() {
  mistaken_for_standby_ = house_.now();
  note_interference(house_.model->power());
}

bool Truth::held_since(const Setting& setting, const Value& value, Time since) const {
  const History& history = of(setting);
  const auto held = history.held_until.find(value);
  return history.value == value || (held != history.held_until.end() && held->second >= since);
}

bool Truth::disturbed_since(const Setting& setting, Time since) const {
  return of(setting).interfered >= since || of(house_.model->power()).interfered >= since;
}

bool Truth::on_ever_since(Time since) const {
  return house_.device.phase() == Phase::on && of(house_.model->status()).changed < since;
}

}  // namespace tests
