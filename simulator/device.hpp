#pragma once

#include "protocol/engine/command.hpp"
#include "protocol/wire/reply_decoder.hpp"
#include "simulator/memory.hpp"
#include "simulator/power_cycle.hpp"

namespace simulator {

using protocol::Answer;
using protocol::Code;

/// A projector's firmware: what each command code does to its memory and its power.
class Device {
 public:
  struct Response {
    Answer answer = Answer::none;
    Bytes reading;
  };

  Device(const protocol::Model& model, const Quirks& quirks, bool on);
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;

  void advance(Time now) { power_.advance(now); }
  /// False without mains, in a silent standby or cooling, and while it is deaf.
  bool answers(Time now) const;
  /// How many value bytes `code` takes; nothing if the model lacks it.
  std::optional<std::size_t> value_size(Code code) const;
  Response execute(Code code, ByteView value, Time now);

  /// What someone in the room does.
  void use_remote(const protocol::Command& command, Time now);
  void set_mains(bool present, Time now) { power_.set_mains(present, now); }
  /// Goes into power saving, as after a while without a signal.
  void doze(Time now) { power_.doze(now); }
  void set_signal(bool present) { memory_.set_signal(present); }
  /// Refuses every request until then, as firmware does that is busy with something else.
  void be_busy_until(Time when) { busy_until_ = when; }
  bool is_busy(Time now) const { return now < busy_until_; }
  /// Makes a setting hold any number, even one that the document does not list.
  void force(const Setting& setting, int raw) { memory_.store(setting, raw, base::long_ago); }

  /// The truth, as the bridge would publish it if it knew all.
  protocol::Value value(const Setting& setting) const;
  Phase phase() const { return power_.phase(); }
  /// What a status read gives at that time, which may lag.
  Phase shown_phase(Time now) const { return power_.shown_phase(now); }
  bool has_mains() const { return power_.has_mains(); }
  /// How often each code other than a read has been accepted.
  const std::map<Code, int>& executed() const { return executed_; }

  /// Called after every change of `value`.
  std::function<void()> on_change = [] {};

 private:
  struct Operation {
    enum class Kind { read, write, select, step_up, step_down, press } kind;
    const Setting* setting;
    std::size_t option = 0;
  };

  Bytes status_reading(Phase phase) const;
  Response read(const Setting& setting, Time now);
  bool operate(const Operation& operation, ByteView value, Time now);
  void on_new_phase();

  const Quirks& quirks_;
  const Setting& status_;
  Memory memory_;
  PowerCycle power_;
  std::map<Code, Operation> operations_;
  std::map<Code, int> executed_;
  Time busy_until_ = base::long_ago;
};

}  // namespace simulator
