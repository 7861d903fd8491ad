#pragma once

#include "protocol/engine/timings.hpp"
#include "protocol/model/model.hpp"

namespace protocol {

/// Which read is due when. Unless the projector is on, only the status is polled.
class Poller {
 public:
  struct Poll {
    const Setting* setting = nullptr;
    Time due = never;
  };

  Poller(const Model& model, const Timings& timings);

  void set_timings(const Timings& timings, Time now);

  /// The status if it is due, else the read that has been or will be due first.
  Poll next(bool on, Time now) const;
  Poll next_status() const { return {entries_.front().setting, entries_.front().due}; }
  void done(Code code, Time now);

  /// Reads it once as soon as the line is free, in any phase.
  void want(Code code, Time now);
  void want_all(bool live_too, Time now);
  void want_nothing();
  bool wants_any() const;
  /// Puts the next poll off until then.
  void put_off(Code code, Time until);
  /// Leaves it out until it is wanted.
  void suspend(Code code);

 private:
  struct Entry {
    const Setting* setting;
    Duration period{};
    Duration offset{};  ///< spreads the slow reads out after they were all read at once
    Time due = never;
    bool wanted = false;
  };

  Entry& entry(Code code);

  std::vector<Entry> entries_;  ///< the status is first
};

}  // namespace protocol
