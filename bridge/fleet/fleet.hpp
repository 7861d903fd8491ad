#pragma once

#include "bridge/session/session.hpp"

namespace bridge {

/// The projectors at work. A new configuration disturbs only those whose model or port it changes.
class Fleet {
 public:
  struct Events {
    Unit::Events unit;
    std::function<void(Unit&)> new_or_renamed;
    std::function<void(const Unit&, Session::Leaving)> leaving;
  };

  Fleet(protocol::Runtime& runtime, Events events)
      : runtime_(runtime), events_(std::move(events)) {}

  const Units& units() const { return units_; }
  void apply(const std::vector<config::Projector>& projectors);
  /// Drops this projector, or all if the id is empty.
  void forget(const std::string& id);
  /// Fails every command, and returns when the last port may be spoken to again.
  base::Time stop(const std::string& reason);

 private:
  std::unique_ptr<Unit> take(const std::string& id, Session::Leaving why);

  protocol::Runtime& runtime_;
  Events events_;
  Units units_;
  std::map<std::string, base::Time> quiet_until_;  ///< by port, for a unit's successor
};

}  // namespace bridge
