#pragma once

#include "protocol/engine/burst.hpp"
#include "protocol/engine/presence.hpp"

/// Every decision that turns on power is in this folder. These are the rules outside a power
/// command; switch_on.cpp and switch_off.cpp have the steps of one, and lamp.cpp says what silence
/// means.
namespace protocol::power {

/// How the way to the projector stands.
struct LinkStatus {
  enum class Stage { opening, open, reopening, lost };
  Stage stage = Stage::opening;
  std::string failure;
  Time failing_since = never;  ///< until the projector next answers, however often it reopens
};

/// How long the status may take to show the effect of Power On or Power Off.
inline constexpr Duration effect_patience = std::chrono::seconds(10);

/// A projector that is on may ignore or refuse us for some seconds, as after a change of source.
inline constexpr Duration busy_patience = std::chrono::seconds(10);

/// How long other commands may hold up a power OFF that could go out.
inline constexpr Duration longest_wait_of_off = std::chrono::milliseconds(700);

struct Situation {
  const Timings& timings;
  const LinkStatus& link;
  const State& state;
  const Presence& presence;
  const Burst& burst;
  Time unconfirmed_off;  ///< when a Power Off went out that has yet to show; `long_ago` if none
  Time off_goes_by;      ///< when the OFF in the queue stops waiting for other commands
};

struct Go {};
struct Wait {
  Time until = never;  ///< or until something else changes
};
using Admission = std::variant<Go, Wait, Done>;

/// Whether the command at the head of the queue may start, must wait, or cannot be sent at all.
Admission admit(const Ticket& ticket, const Situation& situation, Time now);

/// Whether this is an OFF, or a TOGGLE that stands for one.
bool means_off(const Command& command, Phase phase);

bool is_power_on(const Model& model, const Request& request);

/// How long nothing may be sent once this request's exchange has ended.
Duration silence_after(const Model& model, const Request& request);

/// How long a projector may leave us without an answer before it counts as silent.
Duration patience_for_silence(Phase last_heard_in, bool may_be_busy);

/// Whether a projector that gives no status has done so for so long that standby is the likely
/// reason. Power On may put a running lamp out, so this takes more than `Presence::silent`.
bool presumed_off(const Presence& presence, Time now);

}  // namespace protocol::power
