#pragma once

#include "bridge/session/habit_check.hpp"
#include "bridge/session/router.hpp"

namespace bridge {

/// All that the bridge's logic needs of the world outside.
struct Platform {
  protocol::Runtime& runtime;
  TransportFactory make_transport;
  std::string host_name;
};

/// The bridge's presence on one broker. It takes its parts through the stages of each connection.
class Session {
 public:
  /// `forget` has been run for this projector, or for the whole bridge if the id is empty.
  using OnForget = std::function<void(const std::string& projector_id)>;

  /// `units` must outlive the session.
  Session(const Platform& platform, const config::Config& config, const Units& units,
          protocol::Time started, OnForget on_forget);

  /// Whether `reconfigure` can take the step, which it cannot if the broker must be told of it.
  static bool can_continue(const config::Config& from, const config::Config& to);
  /// Call after the `attach` and `detach` that go with it.
  void reconfigure(const config::Config& config);
  /// Call for each unit that is new or looks different.
  void attach(Unit& unit) { announcer_.attach(unit); }
  enum class Leaving { replaced, removed, forgotten };
  /// Call before the unit is destroyed.
  void detach(const Unit& unit, Leaving why);

  void on_changed(Unit& unit);
  void on_result(Unit& unit, const protocol::Result& result);
  /// Passes the results that could not be delivered from one session to the next.
  std::vector<Message> take_results() { return client_.take_events(); }
  void inherit(std::vector<Message> results);

  /// What to clear on the way out, as it will have no successor.
  struct Farewell {
    bool clear_bridge = false;
    bool clear_projectors = false;
    bool clear_discovery = false;  ///< only along with the projectors
    /// The bridge's next topics, if they differ and are on the same broker.
    std::optional<Topics> successor;
  };
  /// Says `offline`, and calls back once that has arrived or after a bounded wait. The callback
  /// may destroy the session.
  void close(const Farewell& farewell, std::function<void()> closed);

 private:
  enum class Stage {
    connecting,
    probing,         ///< finding out how the broker replays
    reading_stored,  ///< reading what earlier runs left on the broker
    announcing,      ///< one projector after the other
    running,
  };

  void take_settings(const config::Config& config);
  void on_connected();
  void on_fault(const BrokerFault& fault);
  void on_message(const Message& message);
  void probe();
  void on_probed();
  void read_stored();
  void on_stored_read();
  void on_announced();
  void on_declared_offline();
  void on_forget(const std::string& projector_id);
  void on_close_time();
  void retire();
  void update_alertness();

  std::string url_;
  OnForget on_forget_;
  Topics topics_;
  Client client_;
  Subscriptions subscriptions_;
  Announcer announcer_;
  Housekeeper housekeeper_;
  Conflicts conflicts_;
  HealthReporter health_;
  Control control_;
  HabitCheck habit_check_;
  Inbox inbox_;
  Router router_;
  log::Outage outage_;
  protocol::Timer leftovers_timer_;
  protocol::Timer close_timer_;
  std::function<void()> closed_;
  std::optional<std::string> last_word_;  ///< on our availability, until the broker has it
  std::set<const Unit*> lit_;
  Stage stage_ = Stage::connecting;
  unsigned readings_ = 0;
  bool low_latency_ = false;
  bool removes_leftovers_ = false;
  bool after_outage_ = false;
  bool said_online_ = false;
  bool retired_ = false;  ///< closing or forgotten: says nothing more of itself
};

}  // namespace bridge
