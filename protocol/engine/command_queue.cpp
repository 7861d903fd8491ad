#include "protocol/engine/command_queue.hpp"

#include <algorithm>

#include "protocol/engine/scene_order.hpp"

namespace protocol {

void CommandQueue::push(Ticket ticket, Time burst_start) {
  const auto overtakes = [&](const Ticket& other) {
    const bool is_older = ticket.number < other.number;
    if (other.command.setting == ticket.command.setting) {
      return is_older;
    }
    return (is_older || other.arrived >= burst_start) &&
           comes_first_in_scene(ticket.command, other.command);
  };
  const auto place = std::find_if_not(tickets_.rbegin(), tickets_.rend(), overtakes).base();
  tickets_.insert(place, std::move(ticket));
}

Ticket CommandQueue::pop() {
  Ticket ticket = std::move(tickets_.front());
  tickets_.pop_front();
  return ticket;
}

std::vector<Ticket> CommandQueue::take_superseded_by(const Command& command) {
  return take_if(tickets_, [&](const Ticket& other) { return supersedes(command, other.command); });
}

std::vector<Ticket> CommandQueue::take_from(std::string_view origin) {
  return take_if(tickets_,
                 [origin](const Ticket& ticket) { return ticket.command.origin == origin; });
}

std::vector<Ticket> CommandQueue::take_expired(Time now) {
  return take_if(tickets_, [now](const Ticket& ticket) { return ticket.deadline <= now; });
}

std::vector<Ticket> CommandQueue::take_ahead_of(const Ticket& ticket, bool spares_scene) {
  bool is_ahead = true;
  return take_if(tickets_, [&, number = ticket.number, scene = ticket.scene](const Ticket& other) {
    is_ahead = is_ahead && other.number != number;
    return is_ahead && (!spares_scene || other.scene != scene);
  });
}

bool CommandQueue::has_successor_of(const Ticket& ticket) const {
  return std::any_of(tickets_.begin(), tickets_.end(), [&](const Ticket& other) {
    return other.number > ticket.number && supersedes(other.command, ticket.command);
  });
}

Time CommandQueue::next_deadline() const {
  Time next = never;
  for (const Ticket& ticket : tickets_) {
    next = std::min(next, ticket.deadline);
  }
  return next;
}

}  // namespace protocol
