#pragma once

#include "bridge/memory.hpp"
#include "bridge/session/retained.hpp"

namespace bridge {

/// Brings the broker's retained topics in line with `what_to_retain`, one projector a step. All at
/// once would hold every discovery document in memory, and make results wait behind them.
/// Announcing, a change of state, a reload, a removal and leaving are all that same step. It does
/// no I/O and reads no clock: the caller asks for the next step when the broker has room.
class Reconciler {
 public:
  /// Gives the payload of the bridge's own health, or nothing if it needs another step for that.
  using WriteHealth = std::function<std::optional<std::string>()>;

  /// `topics` must outlive it.
  Reconciler(const Topics& topics, WriteHealth health)
      : topics_(topics), health_(std::move(health)) {}

  // What is configured.

  /// For a unit that is new or looks different. It is published once its topics have been read.
  void attach(Unit& unit);
  /// Its topics are removed, unless `is_shared` says that another running bridge has that id too.
  void remove(const std::string& id, bool is_shared);
  /// Leaves its topics to someone else.
  void abandon(const std::string& id) { projectors_.erase(id); }
  /// The projectors of ours that are still on the broker, but not in the configuration.
  std::vector<std::string> unconfigured() const;
  void remove_unconfigured();
  /// Whether the bridge says `online`, `offline` or, for nothing, does not say.
  void set_online(std::optional<bool> online);
  bool is_online() const { return online_.value_or(false); }
  void leave(Farewell farewell);

  // What the broker holds.

  /// Publishes nothing more until everything has been read again.
  void forget_holdings();
  /// The topics and filters to read, which then count as being read. Call it again after each
  /// replay, as that may have named more projectors, and `finish_reading` once it gives none.
  std::vector<std::string> start_reading();
  void finish_reading();
  bool knows_claim(const std::string& id) const;
  void on_claim(const std::string& id, std::optional<Claim> claim);
  /// Takes any other message that the broker has replayed.
  void on_stored(const Message& message);

  // What has changed.

  /// Call whenever anything about the unit may have changed. Returns whether its health has.
  bool on_changed(const Unit& unit);
  void on_health_due(bool of_each_projector);
  /// Publishes a topic, or a whole projector, although it has not changed.
  void repeat(const std::string& id, const std::string& topic);
  void repeat(const std::string& id, Detail up_to);
  void repeat_availability();
  /// Repeats everything, and the removal of entities too.
  void on_home_assistant_started();

  // What to send.

  bool has_work() const { return has_own_changes_ || !changed_.empty() || is_announcing(); }
  bool is_announcing() const { return !introductions_.empty() || !backlog_.empty(); }
  /// The messages of one step, which may be none.
  std::vector<Message> next();
  /// One projector's changes out of turn, for a result that they explain.
  std::vector<Message> changes_of(const std::string& id);

 private:
  enum class Stage { unread, reading, read, published };
  /// Home Assistant drops an entity only if it sees it go. If it was down then, it has to see the
  /// entity come and go once more.
  enum class Removal { due, sent, to_repeat };
  using Link = std::tuple<bool, bool, bool, protocol::power::SilentStandby::Knowledge, std::string>;

  struct Projector {
    Unit* unit = nullptr;  ///< null if it is not configured
    Stage stage = Stage::unread;
    Holdings held;
    std::optional<Memory> memory;  ///< once it is being read; emptied when the unit gets it
    std::string old_document;      ///< a discovery document with entities that it has no longer
    Removal removal = Removal::due;
    bool is_shared = false;
    Digest description = unknown_payload;
    Digest health = 1;
    // What the unit was like at the last look. Most polls change nothing, and this tells so
    // cheaply.
    std::tuple<unsigned, unsigned, std::size_t> revisions;
    Link link;
  };

  Projector* find(const std::string& id);
  Projector& find_or_add(const std::string& id);
  void on_stored_document(Projector& projector, const std::string& document) const;
  static void restore_memory(Projector& projector);
  std::vector<Message> step(const std::string& id, Detail up_to);
  std::vector<Message> step_for_bridge();
  std::vector<Message> removal_of_entities(const std::string& id, Projector& projector) const;

  const Topics& topics_;
  WriteHealth health_;
  std::map<std::string, Projector> projectors_;
  std::set<std::string> changed_;        ///< their values are due
  std::set<std::string> introductions_;  ///< their summary is due
  std::set<std::string> backlog_;        ///< all of them is due
  std::string last_changed_;             ///< the turn passes on from here, so that none starves
  Holdings own_held_;
  Stage own_stage_ = Stage::unread;
  bool is_health_due_ = false;
  bool has_own_changes_ = false;
  std::optional<bool> online_;
  std::optional<Farewell> farewell_;
};

}  // namespace bridge
