#pragma once

#include <deque>
#include <functional>

#include "protocol/engine/command.hpp"
#include "protocol/engine/state.hpp"
#include "protocol/wire/reply_decoder.hpp"
#include "simulator/quirks.hpp"

namespace simulator {

using protocol::Answer;
using protocol::Bytes;
using protocol::ByteView;
using protocol::Code;
using protocol::Phase;
using protocol::Setting;
using protocol::Time;

/// A projector's insides: its settings and power phases. It knows codes, but not bytes.
class Device {
 public:
  struct Response {
    Answer answer = Answer::none;
    Bytes reading;
  };

  Device(const protocol::Model& model, const Quirks& quirks, bool on);

  void advance(Time now);
  /// False without mains, in a silent standby, and while it is deaf after a change of source.
  bool answers(Time now) const;
  /// How many value bytes `code` takes; nothing if the model lacks it.
  std::optional<std::size_t> value_size(Code code) const;
  Response execute(Code code, ByteView value, Time now);

  /// What someone in the room does.
  void use_remote(const protocol::Command& command, Time now);
  void set_mains(bool present, Time now);
  /// Goes into power saving, as after a while without a signal.
  void doze(Time now);
  void set_signal(bool present);
  /// Makes a setting hold any number, even one that the document does not list.
  void force(const Setting& setting, int raw) { store(setting, raw, protocol::long_ago); }

  /// The truth, as the bridge would publish it if it knew all.
  protocol::Value value(const Setting& setting) const;
  Phase phase() const { return phase_; }
  bool has_mains() const { return mains_; }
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

  struct Slot {
    int raw = 0;
    std::deque<std::pair<Time, int>> still_showing;  ///< old values, each until its time
  };

  Slot& slot(const Setting& setting);
  int raw(const Setting& setting) const;
  void reset(bool live_only);
  void store(const Setting& setting, int raw, Time now);
  void enter(Phase phase, Time now);
  bool applies_to_input(const Setting& setting) const;
  Bytes encode(const Setting& setting, int raw) const;
  Response read(const Setting& setting, Time now);
  bool operate(const Operation& operation, ByteView value, Time now);
  bool power(bool on, Time now);
  bool write(const Setting& setting, ByteView value, Time now);
  void step(const Setting& setting, int direction, Time now);

  const protocol::Model& model_;
  const Quirks& quirks_;
  const Setting& status_;
  const Setting* source_;
  std::map<Code, Operation> operations_;
  std::vector<Slot> slots_;
  std::map<Code, int> executed_;
  Phase phase_;
  Time phase_ends_ = protocol::never;
  Time prompt_until_ = protocol::long_ago;
  Time deaf_until_ = protocol::long_ago;
  std::pair<const Setting*, Time> mode_on_screen_{};
  Bytes password_{'1', '2', '3', '4'};
  bool mains_ = true;
  bool signal_ = true;
};

}  // namespace simulator
