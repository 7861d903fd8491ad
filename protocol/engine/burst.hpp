#pragma once

#include "protocol/engine/command_queue.hpp"
#include "protocol/engine/timings.hpp"

namespace protocol {

/// Home Assistant and Node-RED send a scene as separate commands, in any order. So a command
/// that came too early is set aside for a moment, in case the one that it needs is still to come.
class Burst {
 public:
  struct Held {
    Ticket ticket;
    Done verdict;  ///< its result if nothing comes
  };

  explicit Burst(const Timings& timings) : timings_(timings) {}

  /// Commands this close together are taken as one scene, even by a projector that is ready.
  Duration gap() const;

  void note_arrival(const Command& command, Time now);
  /// Whether a power command came just before this one, or since.
  bool came_with_power(const Ticket& ticket) const;

  /// Sets aside a command that was refused, or that found the projector out of reach.
  void hold(Ticket ticket, Done verdict) {
    held_.push_back({std::move(ticket), std::move(verdict)});
  }
  /// Notes a setting that was applied, but that a change of source just after it could undo.
  void remember(Ticket ticket, const CommandQueue& queue);

  std::vector<Ticket> take_superseded_by(const Command& command);
  /// Those that are worth another try, behind a command in the queue.
  std::vector<Ticket> take_helped_by(const CommandQueue& queue);
  /// Those that have waited in vain.
  std::vector<Held> take_due(Time now, bool projector_is_off);

  const std::vector<Held>& held() const { return held_; }
  Time next_deadline() const;

 private:
  const Timings& timings_;
  std::vector<Held> held_;
  std::vector<Ticket> applied_;  ///< one for each setting at most
  Time last_power_ = long_ago;
  Time last_off_ = long_ago;  ///< OFF or TOGGLE
};

}  // namespace protocol
