#include "protocol/engine/command_queue.hpp"

#include <algorithm>

namespace protocol {
namespace {

/// Every key press and toggle counts; of absolute values only the last does.
bool supersedes(const Command& later, const Command& earlier) {
  return later.setting == earlier.setting && later.setting->has_state() && !later.toggle;
}

}  // namespace

template <class Predicate>
std::vector<Command> CommandQueue::take_if(Predicate matches) {
  std::vector<Command> taken;
  for (auto entry = entries_.begin(); entry != entries_.end();) {
    if (matches(*entry)) {
      taken.push_back(std::move(entry->command));
      entry = entries_.erase(entry);
    } else {
      ++entry;
    }
  }
  return taken;
}

bool CommandQueue::has_room_for(const Command& command) const {
  return entries_.size() < capacity || (command.is_power() && !command.toggle) ||
         std::any_of(entries_.begin(), entries_.end(),
                     [&](const Entry& entry) { return supersedes(command, entry.command); });
}

std::vector<Command> CommandQueue::push(Entry entry) {
  const auto is_replaced = [&](const Entry& earlier) {
    return supersedes(entry.command, earlier.command);
  };
  const auto first_replaced =
      std::find_if(entries_.begin(), entries_.end(), is_replaced) - entries_.begin();
  std::vector<Command> replaced = take_if(is_replaced);
  // ON keeps the place of the command it replaces, or settings behind that would find the
  // projector off.
  const bool switches_on = entry.command.is_power() && entry.command.value == Value("ON");
  entries_.insert(switches_on ? entries_.begin() + first_replaced : entries_.end(),
                  std::move(entry));
  return replaced;
}

std::vector<Command> CommandQueue::put_back(Entry entry) {
  const auto latest = std::find_if(entries_.rbegin(), entries_.rend(), [&](const Entry& other) {
    return other.command.setting == entry.command.setting;
  });
  std::optional<Entry> successor;
  if (latest != entries_.rend() && supersedes(latest->command, entry.command)) {
    successor = std::move(*latest);
    entries_.erase(std::next(latest).base());
  }
  entries_.push_front(std::move(entry));
  return successor ? push(std::move(*successor)) : std::vector<Command>{};
}

CommandQueue::Entry CommandQueue::pop() {
  Entry entry = std::move(entries_.front());
  entries_.pop_front();
  return entry;
}

std::vector<Command> CommandQueue::take_expired(Time now) {
  return take_if([now](const Entry& entry) { return entry.deadline <= now; });
}

Time CommandQueue::next_deadline() const {
  Time next = never;
  for (const Entry& entry : entries_) {
    next = std::min(next, entry.deadline);
  }
  return next;
}

}  // namespace protocol
