#pragma once

#include "bridge/fleet/unit.hpp"

namespace bridge {

/// Why a unit leaves the fleet.
enum class Leaving { replaced, removed, forgotten };

/// The projectors at work. It knows nothing of MQTT. A new configuration disturbs only the
/// projectors whose model or port it changes.
class Fleet {
 public:
  struct Events {
    Unit::Events unit;
    std::function<void(Unit&)> new_or_renamed;
    std::function<void(const Unit&, Leaving)> leaving;
    GroupCall::Answered group_answered;
  };

  Fleet(protocol::Runtime& runtime, Memory& memory, Events events)
      : runtime_(runtime), memory_(memory), events_(std::move(events)) {}

  const Units& units() const { return units_; }
  Memory& memory() const { return memory_; }
  void apply(const std::vector<config::Projector>& projectors);
  /// The one door for commands, whoever gives them. Each command and each rejection comes back
  /// through `Unit::Events::result`, with the order's origin. The id must be that of a unit.
  void submit(const std::string& id, Order order);
  /// Every group that has a member here.
  std::set<std::string> groups() const;
  std::vector<std::string> members_of(const std::string& group) const;
  /// Each member then needs an order with this call, which may end long after its message came.
  std::shared_ptr<GroupCall> call(const std::string& group) const;
  /// Reads one setting again, or all of them if it is null.
  void refresh(const std::string& id, const protocol::Setting* setting);
  /// Drops this projector, or all if the id is empty.
  void forget(const std::string& id);
  /// Fails every command, and returns when the last port may be spoken to again.
  base::Time stop(const std::string& reason);

 private:
  std::unique_ptr<Unit> take(const std::string& id, Leaving why);

  protocol::Runtime& runtime_;
  Memory& memory_;
  Events events_;
  Units units_;
  std::map<std::string, base::Time> quiet_until_;  ///< by port, for a unit's successor
};

}  // namespace bridge
