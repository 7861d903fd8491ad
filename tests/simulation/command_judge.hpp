#pragma once

#include "tests/simulation/excuses.hpp"
#include "tests/simulation/scenario.hpp"
#include "tests/simulation/witness.hpp"

namespace tests {

/// Follows each command from its message to its result: there is exactly one, an `ok` is true, and
/// anything else has a reason.
class CommandJudge {
 public:
  struct Wish {
    const Setting* setting = nullptr;
    std::string value;
    bool is_valid = true;
    bool has_retain_flag = false;
  };

  CommandJudge(Household& house, Truth& truth, const Witness& witness, const Excuses& excuses)
      : house_(house), truth_(truth), witness_(witness), excuses_(excuses) {}

  /// Returns the transaction to send it with.
  std::size_t expect(Wish wish);
  void on_delivered(const Message& command);
  /// A fault has hit the request with this code, or its reply.
  void on_line_fault(protocol::Code code);
  void on_result_sent(const std::string& payload);
  void on_result_received(const std::string& payload);
  /// Unless the process ends cleanly and the broker is there, open commands may get no result.
  void on_process_ending(bool cleanly);
  void on_process_ended();

  /// Whether an open command asks for this, or for TOGGLE.
  bool power_is_asked(std::string_view value) const;
  bool may_switch_off_since(Time since) const;
  struct OpenWish {
    std::size_t transaction = 0;
    std::string value;  ///< empty if it depends on the present one
  };
  /// For each setting, the last valid command that the bridge has been given and has not answered.
  std::map<const Setting*, OpenWish> last_open_wishes() const;
  /// Whether the bridge may be sending this value again, because a change of source or video mode
  /// came right after its command. A key may have changed the setting in between.
  bool may_be_sending_again(const Setting& setting, const std::string& value) const;
  /// Call once all has settled.
  void check_all_answered() const;
  const Tally& tally() const { return tally_; }

 private:
  using Status = protocol::Status;

  struct Case : Wish {
    bool may_get_lost = false;  ///< on its way to the bridge
    std::optional<Time> delivered;
    std::optional<Time> ended;
    std::optional<Status> status;
    bool result_arrived = false;
    bool may_go_unanswered = false;
    bool may_be_rejected = false;  ///< for its retain flag
    bool must_be_rejected = false;
    bool found_it_known_off = false;
    bool met_line_fault = false;  ///< in an exchange of its own

    bool uses(protocol::Code code) const;
    bool is_relative() const;
  };

  template <class Predicate>
  bool any_power_command(Predicate matches) const;
  void check_ok(const Case& command, const Value& value) const;
  void check_presses(const Case& command) const;
  bool has_reason(const Case& command) const;
  bool may_be_refused(const Case& command) const;
  bool may_have_missed_warm_up(Time lately) const;
  bool may_fail(const Case& command) const;
  bool may_fail_in_silence(const Case& command) const;
  bool is_beyond_firmware(const Case& command) const;
  void note_unconfirmed_change(const Case& command);

  Household& house_;
  Truth& truth_;
  const Witness& witness_;
  const Excuses& excuses_;
  std::vector<Case> cases_;  ///< by transaction
  Tally tally_{};
  Spell status_unreadable_;        ///< faults have hit status reads in close succession
  Spell status_stays_unreadable_;  ///< three of them, which alone excuses a power command
  std::array<Time, 2> last_status_faults_{base::long_ago, base::long_ago};
  Time last_power_on_fault_ = base::long_ago;
  bool process_is_ending_ = false;
};

}  // namespace tests
