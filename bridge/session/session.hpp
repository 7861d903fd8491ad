#pragma once

#include "bridge/fleet/fleet.hpp"
#include "bridge/session/echoes.hpp"
#include "bridge/session/group_probe.hpp"
#include "bridge/session/health_reporter.hpp"
#include "bridge/session/inbox.hpp"
#include "bridge/session/platform.hpp"

namespace bridge {

/// The bridge's presence on one broker. It joins the connection to the reconciler and to the
/// projectors. Nothing else publishes.
class Session {
 public:
  /// When the process has started, on both clocks.
  struct Start {
    base::Time time;
    base::WallTime wall_time;
  };

  /// `fleet` must outlive the session. `give_way` has to close it.
  Session(const Platform& platform, const config::Config& config, Fleet& fleet, Start started,
          std::function<void(const Namesake&)> give_way);

  const Signature& signature() const { return topics_.signature(); }
  /// Whether `reconfigure` can take the step, which it cannot if the broker must be told of it.
  static bool can_continue(const config::Config& from, const config::Config& to);
  /// Call after the `attach` and `detach` that go with it.
  void reconfigure(const config::Config& config);
  /// Call for each unit that is new or looks different.
  void attach(Unit& unit);
  /// Call before the unit is destroyed.
  void detach(const Unit& unit, Leaving why);

  void on_store_changed() { health_.report_soon(); }
  void on_changed(Unit& unit);
  void on_result(Unit& unit, const protocol::Result& result);
  void on_group_answered(const GroupAnswer& answer);
  /// Passes the results that could not be delivered from one session to the next.
  std::vector<mqtt::Message> take_results() { return client_.take_events(); }
  void inherit(std::vector<mqtt::Message> results);

  /// Says `offline`, and calls back once that has arrived or after a bounded wait. The callback
  /// may destroy the session.
  void close(const Farewell& farewell, std::function<void()> closed);

 private:
  enum class Mode { active, forgotten, closing };
  /// A message on `set` or `get`, on its way to the one projector that `topic` names.
  struct Delivery {
    Topics::Parts topic;
    mqtt::Message message;
    mqtt::Origin origin;
    std::shared_ptr<GroupCall> group_call;  ///< null unless it was sent to a group
  };

  // The connection: session.cpp.
  void take_settings(const config::Config& config);
  void on_connected();
  void on_fault(const mqtt::BrokerFault& fault);
  void on_notice(mqtt::Client::Notice notice);
  void attach_all();
  void subscribe();
  bool read_more();
  void subscribe_and_read(std::vector<std::string> reads);
  void send_more();
  void send(std::vector<mqtt::Message> messages);
  void stop_timers();

  // Whose the ids are: ownership.cpp.
  void on_info(const std::string& id, const mqtt::Message& message, mqtt::Origin origin);
  void on_bridge_topic(const Topics::Parts& topic, const mqtt::Message& message,
                       mqtt::Origin origin);
  void on_own_availability(const std::string& payload);
  void on_control(const Remark& remark);
  void on_namesake(const Namesake& namesake);
  void on_withheld(const std::string& id);
  void settle_ids();
  void announce();
  bool is_published(const std::string& id);
  bool may_not_be_ours(const std::string& id) const;
  void release_held_commands();

  // What comes from the broker and from the projectors: routing.cpp.
  void on_message(const mqtt::Message& message);
  void on_group_message(const Topics::Parts& topic, const mqtt::Message& message,
                        mqtt::Origin origin);
  void deliver(Delivery delivery);
  void take_news(Unit& unit);
  void answer_reads(const Unit& unit);
  void correct_dashboards(const Unit& unit, const protocol::Setting& setting,
                          const protocol::Result& result);
  Echoes& echoes_of(const Unit& unit);
  void end_pause(const Unit& unit);
  void repeat_later(const std::string& id, base::Duration pause = std::chrono::seconds(1));

  protocol::Runtime& runtime_;
  Fleet& fleet_;
  const Units& units_;
  std::string url_;
  std::function<void(const Namesake&)> give_way_;
  Topics topics_;
  mqtt::Client client_;
  Reconciler reconciler_;
  Namesakes namesakes_;
  Rivals rivals_;
  Inbox inbox_;
  GroupProbe group_probe_;
  HealthReporter health_;
  base::log::Outage outage_;
  base::Timer repeat_timer_;
  base::Time repeat_at_;
  std::set<std::string> overwritten_;  ///< the projectors to publish again at `repeat_at_`
  std::map<const Unit*, std::set<const protocol::Setting*>> open_reads_;  ///< asked for by `get`
  std::map<const Unit*, Echoes> echoes_;  ///< from a projector's first command on
  std::set<const Unit*> lit_;
  std::vector<Delivery> held_;  ///< until we know that their projector's id is ours
  std::set<std::string> logged_orphans_;
  std::function<void()> closed_;
  Mode mode_ = Mode::active;
  bool low_latency_ = false;
  bool has_given_way_ = false;
  bool has_had_id_ = false;  ///< on any of its connections
  bool has_reading_to_announce_ = false;
  bool is_announcing_ = false;
};

}  // namespace bridge
