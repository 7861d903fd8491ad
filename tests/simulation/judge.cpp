#include "tests/simulation/judge.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

namespace tests {
namespace {

using protocol::Phase;
using protocol::Setting;
using protocol::Status;
using protocol::to_text;
using protocol::Value;

constexpr protocol::Code power_on = 0x01;
constexpr protocol::Code power_off = 0x18;
/// The oldest that a reading can be: the simulator's read-back lag plus its latest reply.
constexpr Duration oldest_reading = 5s;

void require(bool promise_kept, const std::string& otherwise) {
  if (!promise_kept) {
    throw std::logic_error(otherwise);
  }
}

}  // namespace

Judge::Judge(Rig& rig)
    : rig_(rig),
      power_(rig.model->at("power")),
      held_until_(rig.model->settings.size()),
      interfered_(rig.model->settings.size(), protocol::long_ago),
      published_(rig.model->settings.size()) {
  for (const Setting& setting : rig.model->settings) {
    truth_.push_back(rig.device.value(setting));
  }
  rig.device.on_change = [this] { on_device_change(); };
  rig.on_result = [this](const protocol::Result& result) { on_result(result); };
  rig.on_frame = [this](const Rig::Frame& frame) {
    rig_.device.advance(rig_.now);
    executing_ = frame.code();
    return true;
  };
  rig.on_step = [this] {
    executing_.reset();
    if (!rig_.wire.breaches().empty()) {
      require(false, "breach: " + rig_.wire.breaches().front());
    }
    if (revision_ != rig_.engine.state().revision()) {
      on_published();
    }
  };
}

std::size_t Judge::index(const Setting& setting) const {
  return static_cast<std::size_t>(&setting - rig_.model->settings.data());
}

std::string Judge::expect_result(const Setting& setting, const std::string& value) {
  std::string transaction = std::to_string(++submitted_);
  open_[transaction] = {&setting, value, rig_.now};
  return transaction;
}

void Judge::note_interference(const Setting& setting) { interfered_[index(setting)] = rig_.now; }

bool Judge::power_asked(std::string_view value) const {
  return std::any_of(open_.begin(), open_.end(), [&](const auto& entry) {
    return entry.second.setting == &power_ &&
           (entry.second.value == value || entry.second.value == "TOGGLE");
  });
}

void Judge::on_device_change() {
  if (const Value power = rig_.device.value(power_); executing_ && power != truth_[index(power_)]) {
    const bool struck = power == Value("ON");
    require(executing_ == (struck ? power_on : power_off) && power_asked(to_text(power)),
            struck ? "the lamp was struck unasked" : "the lamp was put out unasked");
  }
  for (const Setting& setting : rig_.model->settings) {
    Value value = rig_.device.value(setting);
    if (value == truth_[index(setting)]) {
      continue;
    }
    held_until_[index(setting)][truth_[index(setting)]] = rig_.now;
    truth_[index(setting)] = std::move(value);
  }
}

bool Judge::held_since(const Setting& setting, const Value& value, Time since) const {
  const auto& history = held_until_[index(setting)];
  return truth_[index(setting)] == value || (history.contains(value) && history.at(value) >= since);
}

void Judge::on_published() {
  revision_ = rig_.engine.state().revision();
  for (const Setting& setting : rig_.model->settings) {
    const Value& value = rig_.engine.state().value(setting);
    if (value == published_[index(setting)]) {
      continue;
    }
    published_[index(setting)] = value;
    // Without a signal, even the simulator's own account of the source is "No source".
    if (!protocol::is_known(value) || !protocol::is_known(truth_[index(setting)])) {
      continue;
    }
    require(held_since(setting, value, rig_.now - oldest_reading),
            fmt::format("published {} = {}, which the projector did not hold", setting.name,
                        to_text(value)));
  }
}

void Judge::on_result(const protocol::Result& result) {
  const auto open = open_.extract(result.transaction);
  require(!open.empty(), "a second result for " + result.name);
  require((result.status == Status::ok) == result.error.empty(),
          "an error that does not match the status");
  if (result.status == Status::superseded || result.status == Status::expired ||
      result.status == Status::rejected) {
    return;
  }
  if (open.mapped().setting->type == protocol::Type::key) {
    check_presses(open.mapped(), result);
  } else if (result.status == Status::ok) {
    check_ok(open.mapped(), result);
  }
  note_unconfirmed_change(open.mapped(), result);
  executed_before_ = rig_.device.executed();
}

/// Where readings lag, a change that nothing confirmed hides from the next command for a moment,
/// just as one made with the remote does.
void Judge::note_unconfirmed_change(const Open& open, const protocol::Result& result) {
  if (rig_.quirks.read_back_lag == Duration{}) {
    return;
  }
  if (result.status == Status::failed) {
    note_interference(*open.setting);
  }
  if (open.setting->type != protocol::Type::key) {
    return;
  }
  const auto code = open.setting->find_option(open.value)->command;
  for (const Setting& setting : rig_.model->settings) {
    if (setting.step_up == code || setting.step_down == code) {
      note_interference(setting);
    }
  }
}

void Judge::check_presses(const Open& open, const protocol::Result& result) const {
  const protocol::Code code = *open.setting->find_option(open.value)->command;
  const int presses =
      rig_.executed(code) - (executed_before_.contains(code) ? executed_before_.at(code) : 0);
  require(presses <= 1, "the key " + open.value + " was pressed twice");
  require(presses == 1 || result.status != Status::ok,
          "ok for the key " + open.value + ", which was not pressed");
}

void Judge::check_ok(const Open& open, const protocol::Result& result) const {
  const Setting& setting = *open.setting;
  const Time since = open.since - oldest_reading;
  const bool disturbed =
      interfered_[index(setting)] >= since || interfered_[index(power_)] >= since;
  const Value& truth = truth_[index(setting)];
  const bool is_true = disturbed ? held_since(setting, result.value, since) : truth == result.value;
  require(is_true || !protocol::is_known(truth),
          fmt::format("ok for {} = {}, but it is {}", setting.name, to_text(result.value),
                      to_text(truth)));
  require(&setting != &power_ || disturbed || rig_.device.phase() != Phase::power_saving,
          "ok for power, but it is in power saving");
}

void Judge::check_settled() const {
  require(open_.empty(), "a command has no result");
  const protocol::State& state = rig_.engine.state();
  if (!rig_.device.answers(rig_.now)) {
    require(state.value(power_) != Value("ON"),
            "power stays ON although the projector is in standby");
    return;
  }
  require(state.phase() == rig_.device.phase(), "the status does not converge");
  for (const Setting& setting : rig_.model->settings) {
    if (!setting.read || rig_.quirks.missing_codes.contains(*setting.read)) {
      continue;
    }
    if (rig_.device.phase() != Phase::on && !setting.live && setting.read != power_.read) {
      continue;
    }
    const auto response = rig_.device.execute(*setting.read, {}, rig_.now);
    const Value expected =
        response.answer == protocol::Answer::accepted ? rig_.device.value(setting) : Value{};
    require(state.value(setting) == expected,
            fmt::format("{} stays at {} instead of {}", setting.name, to_text(state.value(setting)),
                        to_text(expected)));
  }
}

}  // namespace tests
