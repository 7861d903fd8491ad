#pragma once

#include <stdexcept>
#include <string>

namespace tests {

/// What the judge holds the bridge to. docs/contributing/simulation.md explains each name.
struct Promise {
  const char* name;
};

namespace promise {

inline constexpr Promise one_result{"one-result"};
inline constexpr Promise ok_is_true{"ok-is-true"};
inline constexpr Promise no_needless_failure{"no-needless-failure"};
inline constexpr Promise no_stale_command{"no-stale-command"};
inline constexpr Promise nothing_unasked{"nothing-unasked"};
inline constexpr Promise protocol_is_kept{"protocol-is-kept"};
inline constexpr Promise keeps_asking{"keeps-asking"};
inline constexpr Promise no_nagging{"no-nagging"};
inline constexpr Promise state_is_true{"state-is-true"};
inline constexpr Promise off_is_true{"off-is-true"};
inline constexpr Promise target_is_true{"target-is-true"};
inline constexpr Promise target_is_steady{"target-is-steady"};
inline constexpr Promise topics_settle{"topics-settle"};
inline constexpr Promise hours_are_kept{"hours-are-kept"};
inline constexpr Promise stays_online{"stays-online"};
inline constexpr Promise log_is_true{"log-is-true"};
inline constexpr Promise out_on_time{"out-on-time"};
inline constexpr Promise never_early{"never-early"};

}  // namespace promise

[[noreturn]] inline void convict(Promise broken, const std::string& complaint) {
  throw std::logic_error(std::string(broken.name) + ": " + complaint);
}

inline void require(Promise promise, bool is_kept, const char* complaint) {
  if (!is_kept) {
    convict(promise, complaint);
  }
}

}  // namespace tests
