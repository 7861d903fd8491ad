#pragma once

#include "bridge/fleet/fleet.hpp"
#include "bridge/session/echoes.hpp"
#include "bridge/session/health_reporter.hpp"
#include "bridge/session/inbox.hpp"
#include "bridge/session/other_bridges.hpp"
#include "bridge/session/reconciler.hpp"
#include "mqtt/client.hpp"

namespace bridge {

/// All that the bridge's logic needs of the world outside.
struct Platform {
  protocol::Runtime& runtime;
  mqtt::TransportFactory make_transport;
  std::string host_name;
  Store& store;
};

/// The bridge's presence on one broker. It joins the connection to the reconciler and to the
/// projectors. Nothing else publishes.
class Session {
 public:
  /// `fleet` must outlive the session.
  Session(const Platform& platform, const config::Config& config, Fleet& fleet, base::Time started);

  /// Whether `reconfigure` can take the step, which it cannot if the broker must be told of it.
  static bool can_continue(const config::Config& from, const config::Config& to);
  /// Call after the `attach` and `detach` that go with it.
  void reconfigure(const config::Config& config);
  /// Call for each unit that is new or looks different.
  void attach(Unit& unit) { reconciler_.attach(unit); }
  /// Call before the unit is destroyed.
  void detach(const Unit& unit, Leaving why);

  void on_store_changed() { health_.report_soon(); }
  void on_changed(Unit& unit);
  void on_result(Unit& unit, const protocol::Result& result);
  /// Passes the results that could not be delivered from one session to the next.
  std::vector<mqtt::Message> take_results() { return client_.take_events(); }
  void inherit(std::vector<mqtt::Message> results);

  /// Says `offline`, and calls back once that has arrived or after a bounded wait. The callback
  /// may destroy the session.
  void close(const Farewell& farewell, std::function<void()> closed);

 private:
  enum class Mode { active, forgotten, closing };

  // The connection: session.cpp.
  void take_settings(const config::Config& config);
  void on_connected();
  void on_fault(const mqtt::BrokerFault& fault);
  void on_notice(mqtt::Client::Notice notice);
  void attach_all();
  std::vector<std::string> start_reading();
  void subscribe();
  void subscribe_and_read(std::vector<std::string> reads);
  void on_replayed();
  void send_more();
  void send(std::vector<mqtt::Message> messages);
  void remove_leftovers();
  void report_other_bridges();
  void stop_timers();

  // What comes from the broker and from the projectors: routing.cpp.
  void on_message(const mqtt::Message& message);
  void on_command(const Unit& unit, const Topics::Parts& topic, const mqtt::Message& message,
                  mqtt::Origin origin);
  void on_info(const std::string& id, const mqtt::Message& message, mqtt::Origin origin);
  void on_availability(const std::string& bridge_id, const mqtt::Message& message,
                       mqtt::Origin origin);
  void on_control(const mqtt::Message& message);
  void take_news(Unit& unit);
  void answer_reads(const Unit& unit);
  void correct_dashboards(const Unit& unit, const protocol::Setting& setting,
                          const protocol::Result& result);
  Echoes& echoes_of(const Unit& unit);
  void end_pause(const Unit& unit);
  void say(std::string_view word);
  void repeat_later(const std::string& id, base::Duration pause = std::chrono::seconds(1));

  protocol::Runtime& runtime_;
  Fleet& fleet_;
  const Units& units_;
  std::string url_;
  std::string host_name_;
  Topics topics_;
  mqtt::Client client_;
  Reconciler reconciler_;
  OtherBridges others_;
  Inbox inbox_;
  HealthReporter health_;
  base::log::Outage outage_;
  base::Timer leftovers_timer_;
  base::Timer answers_timer_;
  base::Timer repeat_timer_;
  base::Time repeat_at_;
  std::set<std::string> overwritten_;  ///< the projectors to publish again at `repeat_at_`
  std::map<const Unit*, std::set<const protocol::Setting*>> open_reads_;  ///< asked for by `get`
  std::map<const Unit*, Echoes> echoes_;  ///< from a projector's first command on
  std::set<const Unit*> lit_;
  std::function<void()> closed_;
  Mode mode_ = Mode::active;
  bool low_latency_ = false;
  bool after_outage_ = false;
  bool is_announcing_ = false;
};

}  // namespace bridge
