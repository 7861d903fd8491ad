#pragma once

#include "bridge/mqtt/client.hpp"
#include "bridge/topics.hpp"

namespace bridge {

/// Where a message comes from. The retain flag alone does not tell; docs/brokers.md says why.
enum class Origin {
  live,
  live_with_flag,  ///< published just now, with the retain flag
  replay,
  replay_or_live,  ///< flagged by a broker that may flag any message; taken for a replay
  replay_without_flag,
};

inline bool is_replay(Origin origin) { return origin >= Origin::replay; }

/// What one connection is subscribed to, and which messages are the broker's replays.
class Subscriptions {
 public:
  /// A standard broker replays only retained messages, with the flag, straight after a SUBSCRIBE.
  enum class Habit { standard, replays_unasked, replays_without_flag };
  struct Needs {
    std::vector<std::string> projectors;
    std::vector<std::string> unannounced;  ///< their retained state is wanted too
    bool refuses_retained_commands = false;
  };

  Subscriptions(Client& client, const Topics& topics) : client_(client), topics_(topics) {}

  /// For a new connection.
  void reset();
  bool has_control() const { return standing_.contains(topics_.of_bridge("control")); }
  /// The control topic comes alone and first, to see how this broker replays.
  void subscribe_to_control(std::function<void()> replayed);
  /// Calls back once a message that is on its way would have come.
  void wait_for_stragglers(std::function<void()> done);
  /// Subscribes to all that is needed, and has the broker replay what earlier runs left.
  void subscribe_to_all(const Needs& needs, std::function<void()> replayed);
  /// Makes the next `subscribe_to_all` ask for every filter again, as the broker may have refused
  /// some.
  void distrust();
  void drop_state_of(const std::string& projector_id);
  void drop_all_of(const std::string& projector_id);

  Habit habit() const { return habit_; }
  void learn(Habit habit) { habit_ = std::max(habit_, habit); }
  bool may_be_iobroker_6() const;
  /// Settles which filters this connection uses, whatever is learned later.
  void choose_filters() { spells_filters_out_ = may_be_iobroker_6(); }
  /// Learns from a message that is no command. True if that calls for subscribing anew.
  bool note(const Message& message);
  Origin origin_of(const Message& message) const;
  /// For a message on `set`.
  Origin origin_of_command(const std::string& projector_id, const Message& message) const;

 private:
  void drop(const std::string& filter);
  void subscribe(const std::vector<Subscription>& subscriptions, protocol::Duration pause,
                 std::function<void()> replayed);

  Client& client_;
  const Topics& topics_;
  std::map<std::string, Subscription> standing_;
  std::set<std::string> replaying_;  ///< filters whose replay may not have ended
  Habit habit_ = Habit::standard;
  bool spells_filters_out_ = false;
};

}  // namespace bridge
