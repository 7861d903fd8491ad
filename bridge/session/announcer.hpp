#pragma once

#include "bridge/session/publisher.hpp"

namespace bridge {

/// Has a publisher for each projector, and lets them announce in turn: all at once would hold
/// every discovery document in memory.
class Announcer {
 public:
  struct Events {
    std::function<void(Publisher&)> before;  ///< only for one that is held
    std::function<void(Publisher&)> after;
  };

  Announcer(protocol::Runtime& runtime, Client& client, const Topics& topics, Events events);

  /// Replaces the unit's publisher with an unannounced one.
  void attach(Unit& unit);
  void detach(const std::string& id) { publishers_.erase(id); }
  /// Null if the projector is not ours.
  Publisher* find(const std::string& id);
  std::map<std::string, Publisher>& publishers() { return publishers_; }
  std::vector<std::string> ids(bool unannounced_only) const;

  /// Makes every publisher unannounced, so that it publishes no state.
  void hold_all();
  /// Announces those that are unannounced. Another `Client::when_ready_for_more` interrupts it.
  void announce_rest(std::function<void()> done);
  /// For a projector whose topics someone else has overwritten or cleared, once `pause` has passed.
  void announce_again_soon(const std::string& id,
                           protocol::Duration pause = std::chrono::seconds(1));

 private:
  void introduce_next(std::function<void()> done);
  void announce_next(std::function<void()> done);
  void announce_again();

  protocol::Runtime& runtime_;
  Client& client_;
  const Topics& topics_;
  Events events_;
  std::map<std::string, Publisher> publishers_;
  std::set<std::string> overwritten_;
  protocol::Timer again_;
  protocol::Time again_at_;
};

}  // namespace bridge
