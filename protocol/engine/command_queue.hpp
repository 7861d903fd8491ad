#pragma once

#include <deque>

#include "protocol/engine/command.hpp"

namespace protocol {

/// Commands that wait their turn, oldest first.
class CommandQueue {
 public:
  static constexpr std::size_t capacity = 128;

  struct Entry {
    Command command;
    Time deadline;
  };

  /// Power ON and OFF always find room, as each replaces the one before.
  bool has_room_for(const Command& command) const;
  /// Returns the commands that the new one makes pointless.
  std::vector<Command> push(Entry entry);
  /// For a command that was taken but has to wait after all. Returns the same as `push`, as one
  /// that came in the meantime may replace it.
  std::vector<Command> put_back(Entry entry);
  Entry pop();
  std::vector<Command> take_expired(Time now);

  bool empty() const { return entries_.empty(); }
  std::size_t size() const { return entries_.size(); }
  const Command& front() const { return entries_.front().command; }
  Time next_deadline() const;

 private:
  template <class Predicate>
  std::vector<Command> take_if(Predicate matches);

  std::deque<Entry> entries_;
};

}  // namespace protocol
