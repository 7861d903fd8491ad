#pragma once

#include "tests/simulation/command_judge.hpp"

namespace tests {

/// Watches the target: it shows what waits, equals the state when nothing does, and never flickers.
class TargetJudge {
 public:
  TargetJudge(Household& house, const Witness& witness, const CommandJudge& commands,
              const Excuses& excuses)
      : house_(house), witness_(witness), commands_(commands), excuses_(excuses) {}

  void on_sent(const Message& message);
  void on_process_ended();
  /// Call at any moment. It passes if messages may still be on their way.
  void check() const;
  /// The target may hold OFF through an outage, but not once the lamp may have been lit.
  void check_off() const;

 private:
  /// A command whose value the target has shown while the projector held another.
  struct Shown {
    std::size_t transaction;
    bool has_left = false;
  };

  std::string target_of(const Setting& setting) const;
  std::string state_of(const Setting& setting) const;
  void check_hold(const std::string& earlier_power) const;
  void follow_commands();

  Household& house_;
  const Witness& witness_;
  const CommandJudge& commands_;
  const Excuses& excuses_;
  std::string target_;
  std::string state_;
  std::string last_known_power_;  ///< in the state
  Time last_sent_;
  Time power_known_until_ = base::long_ago;
  std::map<const Setting*, Shown> shown_;
};

}  // namespace tests
