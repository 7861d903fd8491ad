#pragma once

#include "bridge/session/health.hpp"
#include "bridge/session/housekeeper.hpp"
#include "bridge/session/inbox.hpp"
#include "bridge/session/rivals.hpp"

namespace bridge {

/// The bridge's presence on one broker: it routes messages to the projectors, and their news back.
class Session {
 public:
  /// `forget` has been run for this projector, or for the whole bridge if the id is empty.
  using OnForget = std::function<void(const std::string& projector_id)>;

  /// `config` lends its broker, bridge and Home Assistant parts. `units` must outlive the session.
  Session(protocol::EventLoop& loop, const config::Config& config, const Units& units,
          protocol::Time started, OnForget on_forget);

  /// Call for each unit that is new or has a new configuration, and then `resurvey`.
  void attach(Unit& unit);
  /// Call before the unit is destroyed. The next survey removes its topics.
  void detach(const Unit& unit);
  /// Removes a unit's topics now, for when this session will make no further survey.
  void clear(const Unit& unit, bool discovery_too);
  /// Takes over the results that another session could not deliver.
  void inherit(std::vector<Message> results);
  std::vector<Message> undelivered_results() { return client_.take_events(); }
  /// Reads the retained topics again, announces what is new, and removes what has gone.
  void resurvey();

  void on_changed(Unit& unit);
  void on_result(Unit& unit, const protocol::Result& result);

  /// What to clear on the way out, as it will have no successor.
  struct Farewell {
    bool clear_bridge = false;
    bool clear_projectors = false;
    bool clear_discovery = false;  ///< only along with the projectors
  };
  /// Says `offline`, and calls back once that has arrived or after a bounded wait.
  void close(Farewell farewell, std::function<void()> closed);

 private:
  void on_connected();
  void on_surveyed();
  void announce_next();
  void on_message(const Message& message);
  void on_projector_message(const Topics::Parts& topic, const Message& message);
  void on_bridge_message(const Topics::Parts& topic, const Message& message);
  void on_control(const std::string& payload);
  void on_home_assistant_birth();
  void say(std::string_view word);
  void mend_soon(const std::string& projector_id);
  void mend();
  Publisher* publisher_of(const std::string& id);

  config::Mqtt mqtt_;
  config::HomeAssistant home_assistant_;
  const Units& units_;
  OnForget on_forget_;
  Topics topics_;
  Client client_;
  Housekeeper housekeeper_;
  Rivals rivals_;
  HealthReporter health_;
  Inbox inbox_;
  std::map<std::string, Publisher> publishers_;
  std::set<std::string> to_mend_;
  log::Outage outage_;
  protocol::Timer ghost_timer_;
  protocol::Timer mend_timer_;
  protocol::Timer close_timer_;
  std::function<void()> closed_;
  bool removes_ghosts_;
  bool after_outage_ = false;
  bool announced_ = false;
  bool retired_ = false;  ///< closing or forgotten: says nothing more of itself
};

}  // namespace bridge
