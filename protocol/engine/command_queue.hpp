#pragma once

#include <deque>

#include "protocol/engine/command.hpp"

namespace protocol {

/// A command from its arrival to its result.
struct Ticket {
  Command command;
  std::uint64_t number = 0;  ///< in the order of arrival
  Time arrived;
  Time deadline;
  std::uint64_t scene = 0;  ///< the same for all commands of one message
  bool answered = false;    ///< it has had its result, and is only applied once more
};

/// Removes the tickets that match from a container, and returns them.
template <class Container, class Predicate>
auto take_if(Container& tickets, Predicate matches) {
  std::vector<typename Container::value_type> taken;
  for (auto ticket = tickets.begin(); ticket != tickets.end();) {
    if (matches(*ticket)) {
      taken.push_back(std::move(*ticket));
      ticket = tickets.erase(ticket);
    } else {
      ++ticket;
    }
  }
  return taken;
}

/// Commands that wait their turn: oldest first, but a burst in the order of a scene.
class CommandQueue {
 public:
  static constexpr std::size_t capacity = 128;

  /// Puts it behind the others, except those since `burst_start` that a scene would apply later.
  void push(Ticket ticket, Time burst_start);
  /// For one that was taken, but has to wait after all.
  void push_front(Ticket ticket) { tickets_.push_front(std::move(ticket)); }
  Ticket pop();
  std::vector<Ticket> take_superseded_by(const Command& command);
  std::vector<Ticket> take_expired(Time now);
  std::vector<Ticket> take_from(std::string_view origin);
  /// Those in front of this one, but for the rest of its scene if that is spared.
  std::vector<Ticket> take_ahead_of(const Ticket& ticket, bool spares_scene);

  /// Whether a command that came later makes this one pointless.
  bool has_successor_of(const Ticket& ticket) const;
  Time next_deadline() const;
  const std::deque<Ticket>& tickets() const { return tickets_; }
  bool empty() const { return tickets_.empty(); }

 private:
  std::deque<Ticket> tickets_;
};

}  // namespace protocol
