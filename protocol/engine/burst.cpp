#include "protocol/engine/burst.hpp"

#include <algorithm>

#include "protocol/engine/scene_order.hpp"

namespace protocol {
namespace {

constexpr Duration longest_gap = std::chrono::milliseconds(500);

/// Whether `later` should have gone first, as a new source does before the tint.
bool should_have_preceded(const Ticket& later, const Ticket& earlier) {
  return later.number > earlier.number && affects_other_settings(*later.command.setting) &&
         comes_first_in_scene(later.command, earlier.command);
}

bool helps(const Ticket& queued, const Burst::Held& held) {
  const bool was_refused = held.verdict.status == Status::refused;
  if (queued.command.is_power()) {
    // Any power command waits for the link, but only one that switches on ends a refusal.
    return was_refused ? !queued.command.switches_off() : queued.number > held.ticket.number;
  }
  return was_refused && should_have_preceded(queued, held.ticket);
}

template <class Predicate>
bool has_any(const CommandQueue& queue, Predicate matches) {
  return std::any_of(queue.tickets().begin(), queue.tickets().end(), matches);
}

}  // namespace

Duration Burst::gap() const { return std::min(longest_gap, timings_.scene_wait); }

void Burst::note_arrival(const Command& command, Time now) {
  std::erase_if(applied_,
                [&](const Ticket& ticket) { return ticket.command.setting == command.setting; });
  if (command.is_power()) {
    last_power_ = now;
    last_off_ = command.switches_on() ? long_ago : now;
  }
}

bool Burst::came_with_power(const Ticket& ticket) const {
  return last_power_ >= ticket.arrived - timings_.scene_wait;
}

void Burst::remember(Ticket ticket, const CommandQueue& queue) {
  const Setting* setting = ticket.command.setting;
  const auto is_same = [setting](const Ticket& other) { return other.command.setting == setting; };
  std::erase_if(applied_, is_same);
  if (setting->has_state() && !ticket.command.is_power() && !has_any(queue, is_same)) {
    ticket.answered = true;
    applied_.push_back(std::move(ticket));
  }
}

std::vector<Ticket> Burst::take_superseded_by(const Command& command) {
  std::vector<Ticket> tickets;
  for (Held& held :
       take_if(held_, [&](const Held& old) { return supersedes(command, old.ticket.command); })) {
    tickets.push_back(std::move(held.ticket));
  }
  return tickets;
}

std::vector<Ticket> Burst::take_helped_by(const CommandQueue& queue) {
  if (queue.empty()) {
    return {};
  }
  std::vector<Ticket> tickets = take_if(applied_, [&](const Ticket& applied) {
    return has_any(queue, [&](const Ticket& queued) {
      return queued.arrived <= applied.arrived + gap() && should_have_preceded(queued, applied);
    });
  });
  for (Held& held : take_if(held_, [&](const Held& waiting) {
         return has_any(queue, [&](const Ticket& queued) { return helps(queued, waiting); });
       })) {
    tickets.push_back(std::move(held.ticket));
  }
  return tickets;
}

std::vector<Burst::Held> Burst::take_due(Time now, bool projector_is_off) {
  std::vector<Held> due = take_if(
      held_, [&](const Held& held) { return held.ticket.arrived <= now - timings_.scene_wait; });
  for (Held& held : due) {
    // The projector is as its scene wanted it, so this is no cause for alarm.
    if (projector_is_off && last_off_ >= held.ticket.arrived - timings_.scene_wait) {
      held.verdict = Done::because(Reason::switched_off,
                                   "It came with a command that leaves the projector off.");
    }
  }
  return due;
}

Time Burst::next_deadline() const {
  Time next = never;
  for (const Held& held : held_) {
    next = std::min(next, held.ticket.arrived + timings_.scene_wait);
  }
  return next;
}

}  // namespace protocol
