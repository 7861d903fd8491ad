#pragma once

#include "tests/simulation/command_judge.hpp"

namespace tests {

/// Watches the serial line: no breach of the protocol, no lamp struck or put out unasked, and a
/// bridge that never stops asking, but does not nag either.
class LineJudge {
 public:
  LineJudge(Household& house, Truth& truth, Witness& witness, const CommandJudge& commands,
            const Excuses& excuses);

  void on_frame(protocol::ByteView frame, const std::function<void()>& carry);
  /// Call before `Truth::update`.
  void on_device_change();
  void on_process_started();
  /// Something has happened that is a reason to read everything again.
  void on_event() { ignored_asks_.clear(); }
  void check_still_asking() const;

 private:
  bool looks_like_standby() const;
  bool may_take_lit_for_standby() const;
  void check_power_on_to_lit_lamp();
  void check_back_off(protocol::Code code);

  Household& house_;
  Truth& truth_;
  Witness& witness_;
  const CommandJudge& commands_;
  const Excuses& excuses_;
  std::optional<protocol::Code> executing_;
  Time started_;
  Time last_sign_of_work_;
  std::map<protocol::Code, std::pair<Time, int>> ignored_asks_;  ///< since when, and how many
};

}  // namespace tests
