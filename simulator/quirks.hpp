#pragma once

#include <set>
#include <string>
#include <vector>

#include "protocol/model/model.hpp"

namespace simulator {

using base::Duration;

/// How long a prompt or a mode's name stays on screen.
inline constexpr Duration on_screen_time = std::chrono::seconds(4);

enum class Shape { bare, code, value, mixed };

/// How one firmware reads Dell's documents, and what its line does to the bytes.
struct Quirks {
  Duration warm_up = std::chrono::seconds(30);
  Duration cooling = std::chrono::seconds(30);
  bool throttled = true;  ///< bytes take their time at 19200 baud

  Shape acknowledgement = Shape::code;
  Shape refusal = Shape::bare;
  /// Nothing if the CRC is not checked.
  std::optional<protocol::Framing> framing = protocol::Framing::rule;
  std::set<protocol::Code> missing_codes;
  bool power_toggles = false;
  bool power_off_prompts = false;
  bool silent_in_standby = false;
  bool silent_in_cooling = false;
  bool reads_in_standby = false;
  bool wide_frequencies = false;
  bool first_press_only_shows = false;
  Duration read_back_lag{};
  Duration deaf_after_source{};
  Duration deaf_in_warm_up{};  ///< from its start, and no longer than it lasts
  Duration cooling_shows_after{};
  Duration boot_time{};  ///< deaf after the mains come on
  bool refuses_status_in_standby = false;
  std::set<protocol::Code> ignored_reads;
  bool unsolicited_frames = false;
  bool debug_text = false;
  bool echo = false;
  bool short_replies = false;  ///< where the model describes any

  /// These two leave a bridge without any status.
  bool bare_status = false;  ///< the status comes as its value alone, whatever the model says
  bool garbled_replies = false;

  /// Each fault's chance per request, from 0 to 1.
  struct Faults {
    double split = 0;    ///< pauses of up to 16 ms, as a USB adapter makes
    double stalled = 0;  ///< one longer pause, as a serial server makes
    double late = 0;
    double lost_reply = 0;
    double lost_request = 0;
    double truncated = 0;
    double noise = 0;
    double corrupt_status = 0;
    Duration latency{};  ///< of every reply
  } faults;
};

/// Applies what the model's description says of every projector of its kind.
void apply_habits(Quirks& quirks, const protocol::Model& model);

/// Applies a comma-separated list of switches. Throws BadInput.
void apply_dialect(Quirks& quirks, std::string_view switches);
/// The switches that a bridge must work with.
std::vector<std::string> dialect_switches();

}  // namespace simulator
