#pragma once

#include "bridge/session/inventory.hpp"

namespace bridge {

/// Brings the broker's retained topics in line with `what_to_retain`, one projector a step. All at
/// once would hold every discovery document in memory, and make results wait behind them.
/// Announcing, a change of state, a reload, a removal and leaving are all that same step. It does
/// no I/O and reads no clock: the caller asks for the next step when the broker has room.
class Reconciler {
 public:
  /// Gives the payload of the bridge's own health.
  using WriteHealth = std::function<std::string()>;

  /// `topics` must outlive it.
  Reconciler(const Topics& topics, WriteHealth write_health)
      : topics_(topics), write_health_(std::move(write_health)), inventory_(topics) {}

  Inventory& inventory() { return inventory_; }
  /// Publishes nothing more until everything has been read again.
  void forget_holdings();
  /// Call once the inventory has nothing more to read. It publishes, and removes what is left over.
  void finish_reading();

  /// For a unit that is new or looks different. It is published once its topics have been read.
  void attach(Unit& unit);
  void remove(const std::string& id);
  /// Leaves the projector's id to another bridge, until the next `attach`.
  void withhold(const std::string& id);
  void set_online(bool online);
  bool is_online() const { return online_.value_or(false); }
  void leave(Farewell farewell);

  void on_changed(const Unit& unit, const Unit::News& news);
  /// While it is paused, a projector's changes wait.
  void set_paused(const std::string& id, bool is_paused);
  void on_health_due(bool of_each_projector);
  /// These publish something although it has not changed.
  void repeat(const std::string& id, const std::string& topic);
  void repeat(const std::string& id, Detail up_to);
  void repeat_availability();
  void on_home_assistant_started();

  bool has_work() const { return has_own_changes_ || !changed_.empty() || is_announcing(); }
  bool is_announcing() const { return !backlog_.empty(); }
  /// The messages of one step, which may be none.
  std::vector<mqtt::Message> next();
  /// One projector's changes out of turn, for a result that they explain.
  std::vector<mqtt::Message> changes_of(const std::string& id);

 private:
  void queue_removal(const std::string& id, Inventory::Entry& entry);
  std::vector<mqtt::Message> step(const std::string& id, Detail up_to);
  std::vector<mqtt::Message> step_for_bridge();

  const Topics& topics_;
  WriteHealth write_health_;
  Inventory inventory_;
  std::set<std::string> changed_;  ///< the projectors whose values have to be published
  std::set<std::string> backlog_;  ///< those that need everything, discovery included
  std::set<std::string> paused_;
  std::string last_changed_;  ///< the turn passes on from here, so that none starves
  Holdings own_held_;
  bool has_read_ = false;  ///< on this connection
  bool is_health_due_ = false;
  bool has_own_changes_ = false;
  std::optional<bool> online_;  ///< nothing until the bridge says either on this connection
  std::optional<Farewell> farewell_;
};

}  // namespace bridge
