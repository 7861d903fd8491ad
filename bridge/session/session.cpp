#include "bridge/session/session.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <utility>

#include "bridge/version.hpp"

namespace bridge {
namespace {

using namespace std::chrono_literals;
using protocol::never;
using protocol::Status;

/// A bridge with our id has this long to speak up before we take its projectors for leftovers.
constexpr auto same_id_timeout = 1s;
/// After an outage, it may still be waiting to reconnect.
constexpr auto same_id_timeout_after_outage = 10s;
/// A bridge that has claimed one of our projectors gets this much longer to answer.
constexpr auto answer_timeout = 4s;
constexpr auto farewell_timeout = 1500ms;
constexpr auto farewell_timeout_per_projector = 10ms;

/// What goes into a CONNECT packet, the last will included.
auto terms_of_connection(const config::Config& config) {
  const config::Mqtt& mqtt = config.mqtt;
  return std::tie(mqtt.url, mqtt.username, mqtt.password, mqtt.tls, mqtt.client_id, mqtt.version,
                  mqtt.keep_alive, mqtt.qos, mqtt.base_topic, config.bridge.id);
}

bool may_be_iobroker_6(const Connection& connection) {
  return connection.has_failed_probe() && connection.version() != MqttVersion::v5;
}

std::vector<Subscription> standing_subscriptions(const Topics& topics, const Units& units,
                                                 const Connection& connection, bool needs_flag) {
  // Where replays may come at any time, the flag has to go on meaning a replay.
  const bool sees_flag =
      connection.version() == MqttVersion::v5 &&
      (connection.subscriptions().style() == ReplayStyle::standard || needs_flag);
  std::vector<Subscription> all{{topics.of_bridge("control"), topics.qos()}};
  for (const auto& [id, unit] : units) {
    if (may_be_iobroker_6(connection)) {
      // In ioBroker 6, `set/#` does not match `set`. No two overlap, so no command comes twice.
      for (const char* suffix : {"set", "set/+", "get", "get/+"}) {
        all.push_back({topics.of(id, suffix), topics.qos()});
      }
    } else {
      all.push_back({topics.of(id, "set/#"), topics.qos(), sees_flag});
      all.push_back({topics.of(id, "get/#"), topics.qos()});
    }
    if (topics.home_assistant().enabled) {
      all.push_back({.filter = topics.discovery(id), .no_local = true});
    }
  }
  all.push_back({topics.availability_of_bridge("+")});
  all.push_back({.filter = topics.of("+", "info"), .no_local = true});
  if (topics.home_assistant().enabled) {
    all.push_back({.filter = topics.home_assistant().status_topic, .skips_replay = true});
  }
  return all;
}

}  // namespace

Session::Session(const Platform& platform, const config::Config& config, const Units& units,
                 protocol::Time started, OnForget on_forget)
    : runtime_(platform.runtime),
      units_(units),
      url_(to_string(config.mqtt.url)),
      host_name_(platform.host_name),
      started_(started),
      on_forget_(std::move(on_forget)),
      topics_(config),
      client_(runtime_, platform.make_transport, config.mqtt, topics_.of_bridge("availability"),
              {.connected = [this] { on_connected(); },
               .fault = [this](const BrokerFault& fault) { on_fault(fault); },
               .message = [this](const Message& message) { on_message(message); },
               .notice = [this](Client::Notice notice) { on_notice(notice); }},
              topics_.of_bridge("control")),
      reconciler_(topics_, [this] { return write_some_health(); }),
      others_(topics_),
      leftovers_timer_(runtime_,
                       [this] {
                         if (removes_leftovers_ && !others_.bridge_id_is_shared()) {
                           reconciler_.remove_unconfigured();
                           client_.offer_more();
                         }
                         answers_timer_.after(answer_timeout);
                       }),
      answers_timer_(runtime_,
                     [this] {
                       others_.stop_waiting_for_answers();
                       if (!others_.leftovers().empty()) {
                         report_health_soon();
                       }
                     }),
      health_timer_(runtime_, [this] { report_health(true); }),
      health_news_timer_(runtime_, [this] { report_health(false); }),
      repeat_timer_(runtime_, [this] {
        for (const std::string& id : std::exchange(overwritten_, {})) {
          reconciler_.repeat(id, Detail::discovery);
        }
        client_.offer_more();
      }) {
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
  const protocol::Duration interval = config.bridge.health_interval;
  if (std::exchange(health_interval_, interval) != interval && health_timer_.pending()) {
    health_timer_.after(interval);
  }
  inbox_.set_refuses_retained_commands(config.mqtt.refuses_retained_commands);
  removes_leftovers_ = config.lists_every_projector;
  low_latency_ = config.mqtt.low_latency;
  client_.stay_alert(low_latency_ && !lit_.empty());
}

void Session::reconfigure(const config::Config& config) {
  // The usual reason for a reload after a refusal is that the broker's rules were put right.
  const bool tries_again = !client_.connection().requests().refusals().sentences().empty();
  if (tries_again) {
    client_.handle(Connection::ForgetRefusals{});
  }
  if (std::exchange(mode_, Mode::active) == Mode::forgotten) {
    reconciler_.forget_holdings();
  } else if (tries_again || config.home_assistant != topics_.home_assistant()) {
    for (const auto& [id, unit] : units_) {
      attach(*unit);
    }
    reconciler_.repeat_availability();
  }
  const bool subscribes_as_before =
      !std::exchange(has_lost_a_projector_, false) && !tries_again &&
      config.home_assistant == topics_.home_assistant() &&
      config.mqtt.refuses_retained_commands == inbox_.refuses_retained_commands();
  take_settings(config);
  subscribe(subscribes_as_before);
}

void Session::detach(const Unit& unit, Leaving why) {
  const std::string& id = unit.config().id;
  open_reads_.erase(&unit);
  lit_.erase(&unit);
  client_.stay_alert(low_latency_ && !lit_.empty());
  if (why == Leaving::removed) {
    reconciler_.remove(id, others_.release(id));
    has_lost_a_projector_ = true;
  } else if (why == Leaving::forgotten) {
    others_.release(id);
    reconciler_.abandon(id);
    report_health_soon();
  }
}

void Session::inherit(std::vector<Message> results) {
  for (Message& result : results) {
    client_.send_event(std::move(result.topic), std::move(result.payload));
  }
}

void Session::on_connected() {
  const unsigned connections = client_.connection().count();
  after_outage_ = outage_.end();
  log::info(fmt::format("Connected{} to the broker at {} as the bridge \"{}\", with MQTT {}.",
                        after_outage_ && connections > 1 ? " again" : "", url_, topics_.bridge_id(),
                        to_string(client_.version())));
  if (inbox_.refuses_retained_commands() && client_.version() != MqttVersion::v5 &&
      connections == 1) {
    log::warning(
        "mqtt.retained_commands: refuse has no effect, as MQTT 3.1.1 hides a live command's retain "
        "flag.");
  }
}

void Session::on_fault(const BrokerFault& fault) {
  outage_.report(fault.cause, fault.message);
  stop_timers();
  reconciler_.forget_holdings();
}

void Session::on_notice(Client::Notice notice) {
  using enum Client::Notice;
  if (notice == closed) {
    std::exchange(closed_, nullptr)();
  } else if (notice == ready_for_more && mode_ != Mode::forgotten) {
    send_more();
  } else if (mode_ != Mode::active) {
    return;
  } else if (notice == probed) {
    // ioBroker 6 holds back the last will of our attempt at MQTT 5, and puts it in place of the
    // next message on that topic, which must not be our "online".
    if (may_be_iobroker_6(client_.connection())) {
      reconciler_.set_online(false);
      send_more();
    }
    subscribe(false);
  } else if (notice == retrying) {
    for (const auto& [id, unit] : units_) {
      attach(*unit);
    }
    reconciler_.repeat_availability();
    subscribe(false);
  } else if (notice == replayed) {
    on_replayed();
  } else if (notice == refusals_changed) {
    report_health_soon();
  }
}

/// Also has the broker replay whatever the reconciler has not read yet.
bool Session::subscribe(bool only_if_unread) {
  const Connection& connection = client_.connection();
  if (connection.stage() != Connection::Stage::running &&
      connection.stage() != Connection::Stage::reading) {
    return false;
  }
  Subscriptions::Plan plan{.reads = reconciler_.start_reading()};
  for (std::string& topic : others_.take_topics_to_read()) {
    plan.reads.push_back(std::move(topic));
  }
  if (only_if_unread && plan.reads.empty()) {
    return false;
  }
  plan.standing =
      standing_subscriptions(topics_, units_, connection, inbox_.refuses_retained_commands());
  leftovers_timer_.at(never);
  is_announcing_ = false;
  client_.handle(Connection::Subscribe{plan});
  return true;
}

void Session::on_replayed() {
  if (subscribe(true)) {
    return;
  }
  others_.forget_same_bridge_id();
  say("hello");
  reconciler_.finish_reading();
  is_announcing_ = true;
}

void Session::send_more() {
  if (is_announcing_ && !reconciler_.is_announcing()) {
    is_announcing_ = false;
    leftovers_timer_.after(std::exchange(after_outage_, false) ? same_id_timeout_after_outage
                                                               : same_id_timeout);
    if (!health_timer_.pending()) {
      health_timer_.after(health_interval_);
    }
    report_health(false);
    // Last, so that nobody takes the state of an earlier run for the present.
    reconciler_.set_online(true);
  }
  send(reconciler_.next());
  if (reconciler_.has_work() || is_announcing_) {
    client_.offer_more();
  }
}

void Session::send(std::vector<Message> messages) {
  for (Message& message : messages) {
    client_.publish(std::move(message));
  }
}

void Session::stop_timers() {
  is_announcing_ = false;
  for (protocol::Timer* timer :
       {&leftovers_timer_, &answers_timer_, &health_timer_, &health_news_timer_, &repeat_timer_}) {
    timer->at(never);
  }
}

/// Many changes in a moment make one message.
void Session::report_health_soon() {
  if (health_timer_.pending() && !health_news_timer_.pending()) {
    health_news_timer_.after(500ms);
  }
}

void Session::report_health(bool is_periodic) {
  if (is_periodic) {
    health_timer_.after(health_interval_);
  }
  health_news_timer_.at(never);
  reconciler_.on_health_due(is_periodic);
  client_.offer_more();
}

std::optional<std::string> Session::write_some_health() {
  const Connection& connection = client_.connection();
  return health_writer_.write_some({{"version", version()},
                                    {"uptime_s", (runtime_.now() - started_) / 1s},
                                    {"protocol", to_string(connection.version())},
                                    {"connections", connection.count()},
                                    {"dropped_results", connection.requests().outbox().dropped()},
                                    {"conflicts", others_.conflicts()},
                                    {"leftovers", others_.leftovers()},
                                    {"refusals", connection.requests().refusals().sentences()},
                                    {"unconfigured", reconciler_.unconfigured()}},
                                   units_);
}

void Session::on_changed(Unit& unit) {
  if (is_lit(unit.engine().state().phase()) ? lit_.insert(&unit).second : lit_.erase(&unit) > 0) {
    // The packets are spared while every projector is off: the only useful command then is
    // power on, where 100 ms do not matter.
    client_.stay_alert(low_latency_ && !lit_.empty());
  }
  if (reconciler_.on_changed(unit)) {
    report_health_soon();
  }
  if (!unit.engine().refreshing()) {
    answer_reads(unit);
  }
  if (reconciler_.has_work()) {
    client_.offer_more();
  }
}

/// What has changed goes first, so that whoever waits for the repeated value then has it all.
void Session::answer_reads(const Unit& unit) {
  const auto reads = open_reads_.extract(&unit);
  if (!reads) {
    return;
  }
  const std::string& id = unit.config().id;
  send(reconciler_.changes_of(id));
  for (const protocol::Setting* setting : reads.mapped()) {
    if (setting == nullptr) {
      reconciler_.repeat(id, Detail::values);
      report_health_soon();
    } else {
      reconciler_.repeat(id, topics_.of(id, "state/" + setting->name));
    }
  }
  reconciler_.repeat(id, topics_.target_of(id));
  reconciler_.repeat(id, topics_.of(id, "state"));
}

void Session::on_result(Unit& unit, const protocol::Result& result) {
  const std::string& id = unit.config().id;
  const protocol::Setting* setting = unit.config().model->find(result.name);
  // A dashboard may show the value that was asked for already, and must be put right.
  const bool has_successor =
      result.status == Status::superseded && !unit.engine().state().is_known_off();
  if (setting != nullptr && result.status != Status::ok && !has_successor) {
    reconciler_.repeat(id, topics_.target_of(id));
    reconciler_.repeat(id, topics_.of(id, "state/" + setting->name));
  }
  // In a flood, results go first anyway, and the state follows once for all of them.
  if (mode_ == Mode::active && !client_.connection().requests().outbox().congested()) {
    // A projector that is being stopped reports no change, though it has lost contact.
    reconciler_.on_changed(unit);
    send(reconciler_.changes_of(id));
  }
  const bool unsent = result.status == Status::superseded || result.status == Status::rejected;
  const bool is_power = setting != nullptr && setting->role == protocol::Role::power;
  const bool matters = !unsent && (is_power || result.status == Status::ok);
  const bool is_alert = result.reason == protocol::Reason::warm_up_failed;
  client_.send_event(topics_.of(id, is_alert ? "result/alert" : "result"), result_payload(result),
                     !matters);
}

void Session::close(const Farewell& farewell, std::function<void()> closed) {
  closed_ = std::move(closed);
  stop_timers();
  Connection::Close close{farewell_timeout + std::ssize(units_) * farewell_timeout_per_projector};
  if (mode_ == Mode::active) {
    mode_ = Mode::closing;
    close.last_word = farewell.clear_bridge ? "" : "offline";
    reconciler_.leave(farewell);
    send_more();
  }
  client_.handle(close);
}

}  // namespace bridge
