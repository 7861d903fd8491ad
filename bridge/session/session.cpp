#include "bridge/session/session.hpp"

#include <fmt/core.h>

#include <utility>

namespace bridge {
namespace {

using namespace std::chrono_literals;
using base::never;

constexpr auto farewell_timeout = 1500ms;
constexpr auto farewell_timeout_per_projector = 10ms;

/// What goes into a CONNECT packet, the last will included.
auto terms_of_connection(const config::Config& config) {
  const config::Mqtt& mqtt = config.mqtt;
  return std::tie(mqtt.url, mqtt.username, mqtt.password, mqtt.tls, mqtt.client_id, mqtt.version,
                  mqtt.keep_alive, mqtt.qos, mqtt.base_topic, config.bridge.id);
}

/// A projector's claim comes before its commands, so that we know whether to obey them.
std::vector<mqtt::Subscription> subscriptions_of_fleet(const Topics& topics, const Fleet& fleet,
                                                       const mqtt::Connection& connection,
                                                       bool needs_flag) {
  // A broker that fails the probe may flag any message, so there the flag says nothing of the
  // sender. Where replays may come at any time, it has to go on meaning a replay.
  const bool sees_flag =
      connection.version() == config::MqttVersion::v5 && !connection.has_failed_probe() &&
      (connection.subscriptions().style() == mqtt::ReplayStyle::standard || needs_flag);
  std::vector<mqtt::Subscription> all;
  const auto listen_under = [&](const std::string& topic, bool keeps_flag) {
    if (connection.has_failed_probe()) {
      // A broker that stores every message matches filters in its own way, in which `set/#` may
      // leave `set` out. These two do not overlap, so no command comes twice.
      all.push_back({topic, topics.qos()});
      all.push_back({topic + "/+", topics.qos()});
    } else {
      all.push_back({topic + "/#", topics.qos(), keeps_flag});
    }
  };
  for (const auto& [id, unit] : fleet.units()) {
    all.push_back({.filter = topics.of(id, "info"), .no_local = true});
    listen_under(topics.of(id, "set"), sees_flag);
    listen_under(topics.of(id, "get"), false);
  }
  for (const std::string& group : fleet.groups()) {
    listen_under(topics.of_group(group, "set"), sees_flag);
  }
  return all;
}

}  // namespace

Session::Session(const Platform& platform, const config::Config& config, Fleet& fleet,
                 Start started, std::function<void(const Namesake&)> give_way)
    : runtime_(platform.runtime),
      fleet_(fleet),
      units_(fleet.units()),
      url_(to_string(config.mqtt.url)),
      give_way_(std::move(give_way)),
      topics_(config, {fleet.memory().installation().id, started.wall_time,
                       fleet.memory().installation().former_bridge_ids}),
      client_(runtime_, platform.make_transport, config.mqtt, topics_.of_bridge("availability"),
              {.connected = [this] { on_connected(); },
               .fault = [this](const mqtt::BrokerFault& fault) { on_fault(fault); },
               .message = [this](const mqtt::Message& message) { on_message(message); },
               .notice = [this](mqtt::Client::Notice notice) { on_notice(notice); }},
              topics_.of_bridge("control")),
      reconciler_(topics_, [this] { return health_.payload(); }),
      namesakes_(runtime_, topics_, client_, platform.host_name,
                 {.changed =
                      [this] {
                        health_.report_soon();
                        settle_ids();
                      },
                  .found = [this](const Namesake& namesake) { on_namesake(namesake); }}),
      rivals_(runtime_, topics_, client_,
              {.withheld = [this](const std::string& id) { on_withheld(id); },
               .freed =
                   [this](const std::string& id) {
                     attach(*units_.at(id));
                     subscribe();
                   },
               .changed =
                   [this] {
                     health_.report_soon();
                     settle_ids();
                   }}),
      group_probe_(runtime_, topics_, client_),
      health_(runtime_, started.time, platform.host_name,
              {client_, reconciler_, topics_, namesakes_, rivals_, fleet}),
      repeat_timer_(runtime_, [this] {
        for (const std::string& id : std::exchange(overwritten_, {})) {
          reconciler_.repeat(id, Detail::discovery);
        }
        client_.offer_more();
      }) {
  take_settings(config);
  attach_all();
}

void Session::attach(Unit& unit) {
  if (!rivals_.is_withheld(unit.config().id)) {
    reconciler_.attach(unit);
  }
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
  topics_ = Topics(config, topics_.signature());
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
    rivals_.on_connected();
  } else if (tries_again || config.home_assistant != topics_.home_assistant()) {
    attach_all();
  }
  take_settings(config);
  group_probe_.forget_refusal();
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
    rivals_.release(id);
    reconciler_.remove(id);
  } else if (why == Leaving::forgotten) {
    rivals_.release(id);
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
  rivals_.on_connected();
  base::log::info(fmt::format("Connected{} to the broker at {} as the bridge \"{}\", with MQTT {}.",
                              outage_.end() && connections > 1 ? " again" : "", url_,
                              topics_.bridge_id(), to_string(client_.version())));
}

void Session::on_fault(const mqtt::BrokerFault& fault) {
  outage_.report(fault.cause, fault.message);
  stop_timers();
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
    settle_ids();
  } else if (notice == refusals_changed) {
    health_.report_soon();
  }
}

void Session::subscribe() {
  const mqtt::Connection::Stage stage = client_.connection().stage();
  const bool may =
      stage == mqtt::Connection::Stage::running || stage == mqtt::Connection::Stage::reading;
  if (may && !read_more()) {
    subscribe_and_read({});
  }
}

/// Returns false if there is nothing more to read.
bool Session::read_more() {
  std::vector<std::string> reads = namesakes_.start();
  std::ranges::move(reconciler_.inventory().start_reading(fleet_.memory().records()),
                    std::back_inserter(reads));
  std::ranges::move(rivals_.take_topics_to_read(), std::back_inserter(reads));
  if (reads.empty()) {
    return false;
  }
  subscribe_and_read(std::move(reads));
  return true;
}

void Session::subscribe_and_read(std::vector<std::string> reads) {
  is_announcing_ = false;
  has_reading_to_announce_ = true;
  mqtt::Subscriptions::Plan plan{.reads = std::move(reads)};
  std::vector<mqtt::Subscription>& all = plan.standing;
  for (const std::string& topic : namesakes_.control_topics()) {
    all.push_back({topic, topics_.qos()});
  }
  all.push_back({topics_.of_other("+").of_bridge("availability")});
  std::ranges::move(subscriptions_of_fleet(topics_, fleet_, client_.connection(),
                                           inbox_.refuses_retained_commands()),
                    std::back_inserter(all));
  all.push_back({group_probe_.topic()});
  // Another bridge may take over a projector that we have removed, along with its entities.
  for (const auto& [id, entry] : reconciler_.inventory().entries()) {
    if (!units_.contains(id)) {
      all.push_back({.filter = topics_.of(id, "info"), .no_local = true});
    }
  }
  // These go last, as they may bring megabytes. Paho holds up any request while it receives.
  if (topics_.home_assistant().enabled) {
    all.push_back({.filter = topics_.home_assistant().status_topic, .skips_replay = true});
    for (const auto& [id, unit] : units_) {
      all.push_back({topics_.discovery(id)});
    }
  }
  client_.handle(mqtt::Connection::Subscribe{plan});
}

void Session::send_more() {
  if (is_announcing_ && !reconciler_.is_announcing()) {
    is_announcing_ = false;
    health_.start();
    // Last, so that nobody takes the state of an earlier run for the present.
    reconciler_.set_online(true);
    group_probe_.start();
  }
  send(reconciler_.next());
  if (reconciler_.has_work() || is_announcing_) {
    client_.offer_more();
  } else if (!topics_.signature().former_bridge_ids.empty() && reconciler_.is_online() &&
             client_.connection().requests().is_idle()) {
    // The broker has taken it all. Whatever comes under those ids from now on is not ours.
    topics_.forget_former_bridge_ids();
    fleet_.memory().forget_former_bridge_ids();
  }
}

void Session::send(std::vector<mqtt::Message> messages) {
  for (mqtt::Message& message : messages) {
    client_.publish(std::move(message));
  }
}

void Session::stop_timers() {
  is_announcing_ = false;
  health_.stop();
  namesakes_.stop();
  rivals_.stop();
  group_probe_.stop();
  repeat_timer_.at(never);
  // Nobody has spoken up so far, and an OFF must not be lost.
  release_held_commands();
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
