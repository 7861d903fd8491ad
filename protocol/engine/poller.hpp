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

  /// The status if it is due, else the read that has been or will be due first.
  Poll next(bool on, Time now) const;
  void done(Code code, Time now);

  /// Reads it once as soon as the line is free, in any phase.
  void want(Code code, Time now);
  void want_all(bool live_too, Time now);
  void want_nothing();
  bool wants_any() const;
  /// Leaves it out until it is wanted.
  void suspend(Code code);

 private:
  struct Entry {
    const Setting* setting;
    Duration period;
    Duration offset;  ///< spreads the slow reads out after they were all read at once
    Time due;
    bool wanted = false;
  };

  Entry& entry(Code code);

  std::vector<Entry> entries_;  ///< the status is first
};

}  // namespace protocol
