#include "protocol/engine/state.hpp"

namespace protocol {

State::State(const Model& model)
    : model_(model),
      status_(model.status()),
      power_(model.power()),
      values_(model.settings.size()) {}

Phase State::phase_of(ByteView status_reading) const {
  for (std::size_t i = 0; i < status_.options.size(); ++i) {
    if (status_.options[i].value == status_reading[0]) {
      return static_cast<Phase>(i);
    }
  }
  return Phase::unlisted;
}

bool State::has_reading(Code code) const {
  return was_read(code) && !readings_.at(code).believed->empty();
}

bool State::was_read(Code code) const {
  const auto found = readings_.find(code);
  return found != readings_.end() && found->second.believed;
}

bool State::awaits_confirmation_of(Phase phase) const {
  const auto found = readings_.find(*status_.read);
  return found != readings_.end() && found->second.candidate &&
         phase_of(*found->second.candidate) == phase;
}

bool State::observe(Code code, ByteView reading, Trust trust) {
  const bool is_status = code == status_.read;
  if (is_status && expecting_warm_up_ && is_off(phase_of(reading))) {
    readings_[code].candidate.reset();
    return false;
  }
  if (!is_status && phase_ != Phase::on && (reading.empty() || model_.read_by(code)->live)) {
    return false;
  }

  Reading& known = readings_[code];
  const Bytes bytes(reading.begin(), reading.end());
  // Any other refusal may only mean that the projector has just been switched off.
  const bool changes_nothing = reading.empty() && !is_known(value(*model_.read_by(code)));
  if (bytes == known.believed || bytes == known.candidate || trust == Trust::expected ||
      changes_nothing) {
    known = {.believed = bytes};
    believe(code, reading);
    return false;
  }
  known.candidate = bytes;
  return true;
}

void State::believe(Code code, ByteView reading) {
  if (code == status_.read) {
    enter(phase_of(reading));
    return;
  }
  for (const Setting& setting : model_.settings) {
    if (setting.read != code) {
      continue;
    }
    const Value decoded = setting.decode(reading).value_or(Value{});
    if (is_known(decoded) || !setting.persistent) {
      assume(setting, decoded);
    }
  }
}

void State::assume(const Setting& setting, const Value& value) {
  if (values_[index(setting)] == value) {
    return;
  }
  values_[index(setting)] = value;
  ++revision_;
}

void State::expect_warm_up() {
  expecting_warm_up_ = true;
  readings_.erase(*status_.read);
  enter(Phase::warming_up);
}

void State::lose_contact() {
  readings_.erase(*status_.read);
  enter(Phase::unknown);
}

void State::presume(Phase phase) {
  shown_phase_ = phase;
  assume(status_, phase < Phase::unlisted ? status_.options[static_cast<std::size_t>(phase)].label
                                          : Value{});
  assume(power_, is_lit(phase) ? "ON" : is_off(phase) ? "OFF" : Value{});
}

void State::enter(Phase phase) {
  phase_ = phase;
  presume(phase);
  if (phase == Phase::on) {
    return;
  }
  for (const Setting& setting : model_.settings) {
    if (!setting.live) {
      continue;
    }
    assume(setting, {});
    if (setting.read) {
      readings_.erase(*setting.read);
    }
  }
}

}  // namespace protocol
