#pragma once

#include "protocol/engine/command_queue.hpp"
#include "protocol/engine/power/lamp.hpp"

namespace protocol {

/// Where the projector is heading, for controls and automations to act on. It is the state, with
/// the commands that wait for warm-up or cooling laid over it, and with its gaps filled by the
/// last known values. docs/contributing/commands.md has the rules.
class Target {
 public:
  /// The commands that have no result yet, in the order of their arrival.
  using Pending = std::vector<const Command*>;

  Target(const Model& model, const Timings& timings, const State& state, const power::Lamp& lamp)
      : model_(model), timings_(timings), state_(state), lamp_(lamp) {}

  /// Whether the setting is part of this view. Measurements and the status are not.
  static bool includes(const Setting& setting) {
    return setting.has_state() && !setting.is_own() &&
           (setting.writable() || setting.type == Type::on_off);
  }
  /// Whether the state loses this value when the projector stops answering.
  static bool is_lost_with_contact(const Setting& setting);

  const Value& value(const Setting& setting) const;
  /// The same, as it would be if no command were waiting.
  const Value& last_known(const Setting& setting) const;
  /// Goes up whenever a value may have changed.
  unsigned revision() const { return revision_ + state_.revision(); }

  /// Call after anything has happened, and at `next_deadline`.
  void update(const Pending& pending, Time now);
  Time next_deadline(Time now) const { return held_until_ > now ? held_until_ : never; }

  /// Shows this setting's commands from the next update until the last of them has its result.
  void show_commands_for(const Setting& setting) { shown_.try_emplace(&setting, value(setting)); }
  /// Turns a TOGGLE into ON or OFF, unless it is better to ask the projector when its turn comes.
  void resolve_toggle(Command& command, const Pending& pending) const;

  /// Takes a value from before a restart, which stands until the projector tells its own.
  void restore(const Setting& setting, const Value& value);
  /// After a factory reset, the restored values say nothing.
  void forget_restored();

 private:
  using Values = std::map<const Setting*, Value>;

  bool is_outage() const { return state_.shown_phase() == Phase::unknown; }
  Value fallback_for(const Setting& setting, Time now) const;
  void set_fallback(const Setting& setting, const Value& value);
  bool waits_for_phase(const Pending& pending) const;
  Value value_after(const Pending& pending, const Setting& setting) const;

  const Model& model_;
  const Timings& timings_;
  const State& state_;
  const power::Lamp& lamp_;
  Values fallbacks_;  ///< what stands in for the state while that is unknown
  Values shown_;      ///< what the commands that show will lead to
  Time held_until_ = never;
  unsigned revision_ = 0;
};

}  // namespace protocol
