#include "bridge/session/session.hpp"

#include <fmt/core.h>

#include <utility>

namespace bridge {
namespace {

using namespace std::chrono_literals;

/// A bridge with our id has this long to speak up before we take its projectors for leftovers.
constexpr auto same_id_patience = 1s;
/// After an outage, it may still be waiting to reconnect.
constexpr auto same_id_patience_after_outage = 10s;
constexpr auto farewell_patience = 1500ms;

/// What goes into a CONNECT packet, the last will included.
auto terms_of_connection(const config::Config& config) {
  const config::Mqtt& mqtt = config.mqtt;
  return std::tie(mqtt.url, mqtt.username, mqtt.password, mqtt.tls, mqtt.client_id, mqtt.version,
                  mqtt.keep_alive, mqtt.qos, mqtt.base_topic, config.bridge.id);
}

}  // namespace

Session::Session(const Platform& platform, const config::Config& config, const Units& units,
                 protocol::Time started, OnForget on_forget)
    : url_(to_string(config.mqtt.url)),
      on_forget_(std::move(on_forget)),
      topics_(config),
      client_(platform.runtime, platform.make_transport, config.mqtt,
              topics_.of_bridge("availability"),
              {.connected = [this] { on_connected(); },
               .fault = [this](const BrokerFault& fault) { on_fault(fault); },
               .message = [this](const Message& message) { on_message(message); },
               .refusals_changed = [this] { health_.changed(); }}),
      subscriptions_(client_, topics_),
      announcer_(platform.runtime, client_, topics_,
                 {.before =
                      [this](Publisher& publisher) {
                        subscriptions_.drop_state_of(publisher.unit().config().id);
                        housekeeper_.take_over(publisher);
                      },
                  .after =
                      [this](Publisher& publisher) {
                        health_.publish(publisher.unit());
                        health_.changed();
                      }}),
      housekeeper_(client_, topics_, [this](const std::string& id) { return announcer_.find(id); }),
      conflicts_(topics_.bridge_id()),
      health_(platform.runtime, client_, topics_, {units, conflicts_, started}),
      control_(client_, topics_, platform.host_name,
               {.same_bridge_id =
                    [this](const std::string& host) {
                      conflicts_.on_same_bridge_id(host);
                      health_.changed();
                    },
                .forget = [this](const std::string& id) { this->on_forget(id); },
                .probe_returned = [this](bool flagged) { habit_check_.on_probe(flagged); },
                .echo_returned = [this](bool flagged) { habit_check_.on_echo(flagged); }}),
      habit_check_(client_, control_, subscriptions_),
      router_{topics_,
              subscriptions_,
              announcer_,
              housekeeper_,
              conflicts_,
              health_,
              control_,
              inbox_,
              [this] { on_declared_offline(); },
              [this] { read_stored(); }},
      leftovers_timer_(platform.runtime,
                       [this] {
                         if (!conflicts_.bridge_id_is_shared()) {
                           housekeeper_.remove_leftovers();
                         }
                       }),
      close_timer_(platform.runtime, [this] { on_close_time(); }) {
  take_settings(config);
  for (const auto& [id, unit] : units) {
    attach(*unit);
  }
}

bool Session::can_continue(const config::Config& from, const config::Config& to) {
  return terms_of_connection(from) == terms_of_connection(to);
}

void Session::take_settings(const config::Config& config) {
  topics_ = Topics(config);
  health_.set_interval(config.bridge.health_interval);
  inbox_.set_refuses_retained_commands(config.mqtt.refuses_retained_commands);
  removes_leftovers_ = config.lists_every_projector;
  low_latency_ = config.mqtt.low_latency;
  update_alertness();
}

void Session::reconfigure(const config::Config& config) {
  // The usual reason for a reload after a refusal is that the broker's rules were put right.
  const bool tries_again = !client_.refusals().empty();
  if (tries_again) {
    client_.refusals().clear();
    subscriptions_.distrust();
  }
  const bool everything_anew = tries_again || config.home_assistant != topics_.home_assistant();
  if (everything_anew) {
    announcer_.hold_all();
  }
  const bool subscribes_differently =
      config.mqtt.refuses_retained_commands != inbox_.refuses_retained_commands();
  take_settings(config);
  if (std::exchange(retired_, false)) {
    probe();
  } else if (everything_anew || subscribes_differently || !announcer_.ids(true).empty()) {
    read_stored();
  }
}

void Session::detach(const Unit& unit, Leaving why) {
  const std::string& id = unit.config().id;
  lit_.erase(&unit);
  update_alertness();
  if (why != Leaving::replaced) {
    subscriptions_.drop_all_of(id);
    if (conflicts_.release(id)) {
      // An empty info makes the other bridge announce the projector anew.
      housekeeper_.clear_under_bridge(id);
      client_.retain(topics_.of(id, "info"), "");
      housekeeper_.on_info(id, std::nullopt);
    } else if (why == Leaving::removed) {
      housekeeper_.remove(*announcer_.find(id));
    }
  }
  announcer_.detach(id);
  health_.changed();
}

void Session::inherit(std::vector<Message> results) {
  for (Message& result : results) {
    client_.send_event(std::move(result.topic), std::move(result.payload));
  }
}

void Session::on_connected() {
  after_outage_ = outage_.end();
  log::info(fmt::format("Connected{} to the broker at {} as the bridge \"{}\", with MQTT {}.",
                        after_outage_ && client_.connections() > 1 ? " again" : "", url_,
                        topics_.bridge_id(), to_string(client_.version())));
  if (inbox_.refuses_retained_commands() && client_.version() != MqttVersion::v5 &&
      client_.connections() == 1) {
    log::warning(
        "mqtt.retained_commands: refuse has no effect, as MQTT 3.1.1 hides a live command's retain "
        "flag.");
  }
  subscriptions_.reset();
  housekeeper_.forget_claims();
  if (!retired_) {
    probe();
  }
}

void Session::on_fault(const BrokerFault& fault) {
  outage_.report(fault.cause, fault.message);
  stage_ = Stage::connecting;
  said_online_ = false;
  announcer_.hold_all();
  health_.stop();
  leftovers_timer_.at(protocol::never);
}

void Session::probe() {
  if (!client_.connected()) {
    return;
  }
  stage_ = Stage::probing;
  if (subscriptions_.has_control()) {
    on_probed();
  } else {
    habit_check_.run([this] { on_probed(); });
  }
}

void Session::on_probed() {
  if (retired_) {
    return;
  }
  subscriptions_.choose_filters();
  // ioBroker 6 holds back the last will of our attempt at MQTT 5, and puts it in place of the next
  // message on that topic, which must not be our "online".
  if (subscriptions_.may_be_iobroker_6()) {
    client_.retain(topics_.of_bridge("availability"), "offline");
  }
  stage_ = Stage::reading_stored;
  read_stored();
}

void Session::read_stored() {
  if (stage_ < Stage::reading_stored || retired_) {
    return;
  }
  stage_ = Stage::reading_stored;
  leftovers_timer_.at(protocol::never);
  // Once all that we have published is on its way, so that the replay shows it.
  client_.when_ready_for_more([this, number = ++readings_] {
    subscriptions_.subscribe_to_all(
        {announcer_.ids(false), announcer_.ids(true), inbox_.refuses_retained_commands()},
        [this, number] {
          if (number == readings_ && !retired_) {
            on_stored_read();
          }
        });
  });
}

void Session::on_stored_read() {
  stage_ = Stage::announcing;
  conflicts_.forget_same_bridge_id();
  control_.say_hello();
  announcer_.announce_rest([this] { on_announced(); });
}

void Session::on_announced() {
  stage_ = Stage::running;
  if (removes_leftovers_) {
    leftovers_timer_.after(std::exchange(after_outage_, false) ? same_id_patience_after_outage
                                                               : same_id_patience);
  }
  health_.start();
  // Last, so that nobody takes the state of an earlier run for the present.
  if (!std::exchange(said_online_, true)) {
    client_.retain(topics_.of_bridge("availability"), "online");
  }
}

void Session::on_message(const Message& message) {
  if (!retired_) {
    router_.route(message);
  } else {
    router_.route_command(message);
  }
}

/// By the last will of a bridge with our id, or of our own run before a power cut.
void Session::on_declared_offline() {
  if (!said_online_) {
    return;
  }
  client_.retain(topics_.of_bridge("availability"), "online");
  if (conflicts_.bridge_id_is_shared()) {
    conflicts_.forget_same_bridge_id();
    for (const std::string& id : announcer_.ids(false)) {
      announcer_.announce_again_soon(id);
    }
  }
}

void Session::on_forget(const std::string& projector_id) {
  if (projector_id.empty()) {
    retire();
  }
  on_forget_(projector_id);
}

void Session::retire() {
  retired_ = true;
  said_online_ = false;
  announcer_.hold_all();
  health_.stop();
  leftovers_timer_.at(protocol::never);
  client_.when_ready_for_more(nullptr);
}

void Session::on_changed(Unit& unit) {
  Publisher* publisher = announcer_.find(unit.config().id);
  if (publisher == nullptr || &publisher->unit() != &unit) {
    return;
  }
  if (is_lit(unit.engine().state().phase()) ? lit_.insert(&unit).second : lit_.erase(&unit) > 0) {
    update_alertness();
  }
  const Publisher::News news = publisher->update();
  if (news.link) {
    health_.publish(unit);
  }
  if (news.link || news.dialect) {
    health_.changed();
  }
}

/// Nobody notices a tenth of a second on the way to a lamp that takes half a minute.
void Session::update_alertness() { client_.stay_alert(low_latency_ && !lit_.empty()); }

void Session::on_result(Unit& unit, const protocol::Result& result) {
  if (Publisher* publisher = announcer_.find(unit.config().id)) {
    publisher->publish_result(result);
  }
}

void Session::close(const Farewell& farewell, std::function<void()> closed) {
  if (!retired_) {
    last_word_ = farewell.clear_bridge ? "" : "offline";
    client_.retain(topics_.of_bridge("availability"), *last_word_);
    if (farewell.clear_bridge) {
      client_.retain(topics_.of_bridge("health"), "");
    }
  }
  retire();
  for (const std::string& id : announcer_.ids(false)) {
    if (farewell.clear_bridge) {
      housekeeper_.clear_under_bridge(id);
    }
    if (!farewell.clear_projectors && housekeeper_.has_claim_on(id)) {
      client_.retain(topics_.of(id, "availability"), "offline");
    }
  }
  if (farewell.successor) {
    housekeeper_.hand_over(*farewell.successor);
  }
  if (farewell.clear_projectors) {
    housekeeper_.remove_everything(farewell.clear_discovery);
  }
  closed_ = std::move(closed);
  close_timer_.after(farewell_patience);
  client_.when_drained([this] {
    last_word_.reset();
    close_timer_.after({});
  });
}

void Session::on_close_time() {
  client_.when_drained(nullptr);
  // Disconnecting cancels the last will, so this must not stay behind in the outbox.
  if (last_word_) {
    client_.retain_at_once(topics_.of_bridge("availability"), *last_word_);
  }
  std::exchange(closed_, nullptr)();
}

}  // namespace bridge
