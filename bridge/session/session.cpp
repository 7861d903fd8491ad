#include "bridge/session/session.hpp"

#include <fmt/core.h>

#include <utility>

namespace bridge {
namespace {

using namespace std::chrono_literals;
using base::never;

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

std::vector<mqtt::Subscription> standing_subscriptions(const Topics& topics, const Units& units,
                                                       const mqtt::Connection& connection,
                                                       bool needs_flag) {
  // A broker that fails the probe may flag any message, so there the flag says nothing of the
  // sender. Where replays may come at any time, it has to go on meaning a replay.
  const bool sees_flag =
      connection.version() == config::MqttVersion::v5 && !connection.has_failed_probe() &&
      (connection.subscriptions().style() == mqtt::ReplayStyle::standard || needs_flag);
  std::vector<mqtt::Subscription> all{{topics.of_bridge("control"), topics.qos()}};
  for (const auto& [id, unit] : units) {
    if (connection.has_failed_probe()) {
      // A broker that stores every message matches filters in its own way, in which `set/#` may
      // leave `set` out. No two of these overlap, so no command comes twice.
      for (const char* suffix : {"set", "set/+", "get", "get/+"}) {
        all.push_back({topics.of(id, suffix), topics.qos()});
      }
    } else {
      all.push_back({topics.of(id, "set/#"), topics.qos(), sees_flag});
      all.push_back({topics.of(id, "get/#"), topics.qos()});
    }
    if (topics.home_assistant().enabled) {
      all.push_back({topics.discovery(id)});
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

Session::Session(const Platform& platform, const config::Config& config, Fleet& fleet,
                 base::Time started)
    : runtime_(platform.runtime),
      fleet_(fleet),
      units_(fleet.units()),
      url_(to_string(config.mqtt.url)),
      host_name_(platform.host_name),
      topics_(config),
      client_(runtime_, platform.make_transport, config.mqtt, topics_.of_bridge("availability"),
              {.connected = [this] { on_connected(); },
               .fault = [this](const mqtt::BrokerFault& fault) { on_fault(fault); },
               .message = [this](const mqtt::Message& message) { on_message(message); },
               .notice = [this](mqtt::Client::Notice notice) { on_notice(notice); }},
              topics_.of_bridge("control")),
      reconciler_(topics_, [this] { return health_.payload(); }),
      others_(topics_),
      health_(runtime_, started, {client_, reconciler_, others_, fleet}),
      leftovers_timer_(runtime_, [this] { remove_leftovers(); }),
      answers_timer_(runtime_,
                     [this] {
                       others_.stop_waiting_for_answers();
                       report_other_bridges();
                     }),
      repeat_timer_(runtime_, [this] {
        for (const std::string& id : std::exchange(overwritten_, {})) {
          reconciler_.repeat(id, Detail::discovery);
        }
        client_.offer_more();
      }) {
  take_settings(config);
  attach_all();
}

void Session::attach_all() {
  for (const auto& [id, unit] : units_) {
    attach(*unit);
  }
  reconciler_.repeat_availability();
}

bool Session::can_continue(const config::Config& from, const config::Config& to) {
  return terms_of_connection(from) == terms_of_connection(to);
}

void Session::take_settings(const config::Config& config) {
  topics_ = Topics(config);
  health_.set_interval(config.bridge.health_interval);
  inbox_.set_refuses_retained_commands(config.mqtt.refuses_retained_commands);
  low_latency_ = config.mqtt.low_latency;
  client_.stay_alert(low_latency_ && !lit_.empty());
}

void Session::reconfigure(const config::Config& config) {
  // The usual reason for a reload after a refusal is that the broker's rules were put right.
  const bool tries_again = !client_.connection().requests().refusals().sentences().empty();
  if (tries_again) {
    client_.handle(mqtt::Connection::ForgetRefusals{});
  }
  if (std::exchange(mode_, Mode::active) == Mode::forgotten) {
    reconciler_.forget_holdings();
  } else if (tries_again || config.home_assistant != topics_.home_assistant()) {
    attach_all();
  }
  take_settings(config);
  subscribe();
}

void Session::detach(const Unit& unit, Leaving why) {
  const std::string& id = unit.config().id;
  open_reads_.erase(&unit);
  end_pause(unit);
  echoes_.erase(&unit);
  lit_.erase(&unit);
  client_.stay_alert(low_latency_ && !lit_.empty());
  if (why == Leaving::removed) {
    reconciler_.remove(id, others_.release(id));
  } else if (why == Leaving::forgotten) {
    others_.release(id);
    // The command line clears its topics.
    reconciler_.inventory().entries().erase(id);
    health_.report_soon();
  }
}

void Session::inherit(std::vector<mqtt::Message> results) {
  for (mqtt::Message& result : results) {
    client_.send_event(std::move(result.topic), std::move(result.payload));
  }
}

void Session::on_connected() {
  const unsigned connections = client_.connection().count();
  after_outage_ = outage_.end();
  base::log::info(fmt::format("Connected{} to the broker at {} as the bridge \"{}\", with MQTT {}.",
                              after_outage_ && connections > 1 ? " again" : "", url_,
                              topics_.bridge_id(), to_string(client_.version())));
}

void Session::on_fault(const mqtt::BrokerFault& fault) {
  outage_.report(fault.cause, fault.message);
  stop_timers();
  others_.forget_answers();
  reconciler_.forget_holdings();
}

void Session::on_notice(mqtt::Client::Notice notice) {
  using enum mqtt::Client::Notice;
  if (notice == closed) {
    std::exchange(closed_, nullptr)();
  } else if (notice == ready_for_more && mode_ != Mode::forgotten) {
    send_more();
  } else if (mode_ != Mode::active) {
    return;
  } else if (notice == probed) {
    subscribe();
  } else if (notice == retrying) {
    attach_all();
    subscribe();
  } else if (notice == replayed) {
    on_replayed();
  } else if (notice == refusals_changed) {
    health_.report_soon();
  }
}

std::vector<std::string> Session::start_reading() {
  std::vector<std::string> reads = reconciler_.inventory().start_reading();
  std::ranges::move(others_.take_topics_to_read(), std::back_inserter(reads));
  return reads;
}

void Session::subscribe() {
  const mqtt::Connection::Stage stage = client_.connection().stage();
  if (stage == mqtt::Connection::Stage::running || stage == mqtt::Connection::Stage::reading) {
    subscribe_and_read(start_reading());
  }
}

void Session::subscribe_and_read(std::vector<std::string> reads) {
  leftovers_timer_.at(never);
  answers_timer_.at(never);
  is_announcing_ = false;
  const mqtt::Subscriptions::Plan plan{standing_subscriptions(topics_, units_, client_.connection(),
                                                              inbox_.refuses_retained_commands()),
                                       std::move(reads)};
  client_.handle(mqtt::Connection::Subscribe{plan});
}

void Session::on_replayed() {
  if (std::vector<std::string> reads = start_reading(); !reads.empty()) {
    subscribe_and_read(std::move(reads));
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
    health_.start();
    // Last, so that nobody takes the state of an earlier run for the present.
    reconciler_.set_online(true);
  }
  send(reconciler_.next());
  if (reconciler_.has_work() || is_announcing_) {
    client_.offer_more();
  }
}

void Session::send(std::vector<mqtt::Message> messages) {
  for (mqtt::Message& message : messages) {
    client_.publish(std::move(message));
  }
}

void Session::remove_leftovers() {
  if (!others_.bridge_id_is_shared() && !reconciler_.inventory().unconfigured().empty()) {
    reconciler_.remove_unconfigured();
    health_.report_soon();
    client_.offer_more();
  }
  // A claim that came during the announcement has had no answer yet.
  if (!others_.conflicts().empty()) {
    reconciler_.repeat_availability();
    client_.offer_more();
  }
  answers_timer_.after(answer_timeout);
}

void Session::report_other_bridges() {
  if (others_.take_news()) {
    health_.report_soon();
  }
}

void Session::stop_timers() {
  is_announcing_ = false;
  health_.stop();
  for (base::Timer* timer : {&leftovers_timer_, &answers_timer_, &repeat_timer_}) {
    timer->at(never);
  }
}

void Session::close(const Farewell& farewell, std::function<void()> closed) {
  closed_ = std::move(closed);
  stop_timers();
  mqtt::Connection::Close close{farewell_timeout +
                                std::ssize(units_) * farewell_timeout_per_projector};
  if (mode_ == Mode::active) {
    mode_ = Mode::closing;
    close.final_availability = farewell.clear_bridge ? "" : "offline";
    reconciler_.leave(farewell);
    send_more();
  }
  client_.handle(close);
}

}  // namespace bridge
