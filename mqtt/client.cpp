#include "mqtt/client.hpp"

#include <fmt/core.h>

#include <random>

namespace mqtt {

Client::Client(base::Scheduler& runtime, TransportFactory make_transport, config::Mqtt config,
               const std::string& will_topic, Events events, const std::string& probe_topic)
    : runtime_(runtime),
      make_transport_(std::move(make_transport)),
      config_(std::move(config)),
      events_(std::move(events)),
      instance_(fmt::format("projector-bridge-{:06x}", std::random_device()() & 0xffffff)),
      identity_{config_.client_id.empty() ? instance_ : config_.client_id, will_topic},
      connection_(config_, {will_topic, probe_topic, instance_}),
      timer_(runtime, [this] { handle(Connection::Woken{}); }) {
  timer_.after({});
}

void Client::publish(Message message) {
  if (!connected()) {
    return;
  }
  Outbox& outbox = connection_.outbox(runtime_.now());
  if (message.retained) {
    outbox.retain(message.topic, std::move(message.payload));
  } else {
    outbox.send_in_order(std::move(message.topic), std::move(message.payload));
  }
  set_timer();
}

void Client::send_event(std::string topic, std::string payload, bool expendable) {
  Outbox& outbox = connection_.outbox(runtime_.now());
  outbox.send_event({std::move(topic), std::move(payload), false, true}, expendable);
  set_timer();
}

void Client::offer_more() {
  if (connected()) {
    connection_.outbox(runtime_.now());
    set_timer();
  }
}

void Client::stay_alert(bool alert) {
  connection_.set_low_latency(alert, runtime_.now());
  set_timer();
}

void Client::handle(const Connection::Event& event) {
  const std::vector<Connection::Action> actions = connection_.handle(event, runtime_.now());
  set_timer();
  // `Notice::closed` comes last, and nothing may touch this object after it.
  for (const Connection::Action& action : actions) {
    std::visit([this](const auto& each) { perform(each); }, action);
  }
}

void Client::set_timer() { timer_.at(connection_.wake_at()); }

void Client::perform(const Connection::Connect& connect) {
  // A transport takes its options when it is made.
  if (!transport_ || connect.qos != config_.qos || connect.keep_alive != config_.keep_alive) {
    config_.qos = connect.qos;
    config_.keep_alive = connect.keep_alive;
    transport_ = make_transport_(
        config_, identity_,
        {.connected = [this](const BrokerLimits& limits) { handle(Connection::Accepted{limits}); },
         .connect_failed = [this](const BrokerFault& fault) { handle(Connection::Failed{fault}); },
         .lost = [this](int reason_code) { handle(Connection::Lost{reason_code}); },
         .message =
             [this](const Message& message) {
               handle(Connection::Received{message});
               events_.message(message);
             },
         .completed =
             [this](Transport::Tag tag, int reason_code) {
               handle(Connection::Answered{tag, reason_code});
             }});
  }
  transport_->connect(connect.version);
}

void Client::perform(const Connection::Send& send) {
  const Request& request = send.request;
  switch (request.kind) {
    case Request::Kind::publish: transport_->publish(request.message, request.qos, send.tag); break;
    case Request::Kind::subscribe: transport_->subscribe(request.subscription, send.tag); break;
    case Request::Kind::unsubscribe: transport_->unsubscribe(request.subject(), send.tag); break;
  }
}

void Client::perform(Notice notice) {
  if (notice == Notice::connected) {
    events_.connected();
    return;
  }
  // A copy, as `Notice::closed` may destroy this object.
  const auto on_notice = events_.notice;
  on_notice(notice);
  if (notice == Notice::ready_for_more && connection_.is_idle()) {
    transport_->on_idle();
  }
}

}  // namespace mqtt
