#include "bridge/mqtt/connection.hpp"

#include <fmt/core.h>

#include <utility>

#include "bridge/mqtt/reason_codes.hpp"

namespace bridge {
namespace {

BrokerFault explain_loss(const std::string& url, int code) {
  const std::string lost = "Lost the connection to the broker at " + url;
  if (code < reason::unspecified || code == reason::shutting_down) {
    return {broker_unreachable, lost + ". Check that it is running, and the network."};
  }
  return {fmt::format("dismissed {}", code),
          fmt::format("{}: {}. Check {}.", lost, reason::describe(code),
                      code == reason::taken_over ? "mqtt.client_id" : "its log")};
}

}  // namespace

Connection::Connection(protocol::Runtime& runtime, const TransportFactory& make_transport,
                       const config::Mqtt& config, const Identity& identity, Events events)
    : runtime_(runtime),
      url_(to_string(config.url)),
      events_(std::move(events)),
      version_(config.version),
      retry_(runtime, [this] { transport_->connect(version_.current()); }),
      transport_(make_transport(
          config, identity,
          {.connected = [this](const BrokerLimits& limits) { on_connected(limits); },
           .connect_failed = [this](const BrokerFault& fault) { on_connect_failed(fault); },
           .lost = [this](int reason_code) { on_lost(reason_code); },
           .message = events_.message,
           .completed = events_.completed})) {
  retry_.after({});
}

void Connection::on_connected(const BrokerLimits& limits) {
  is_up_ = true;
  ++count_;
  version_.on_connected();
  back_off_.connected(runtime_.now());
  events_.connected(limits);
}

void Connection::on_connect_failed(const BrokerFault& fault) {
  const std::optional<BrokerFault> reported = version_.on_failed(fault);
  retry_.after(reported ? back_off_.next() : protocol::Duration{});
  if (reported) {
    events_.fault(*reported);
  }
}

void Connection::on_lost(int reason_code) {
  if (!std::exchange(is_up_, false)) {
    return;
  }
  version_.on_lost();
  back_off_.disconnected(runtime_.now());
  retry_.after(back_off_.next());
  events_.lost();
  events_.fault(explain_loss(url_, reason_code));
}

}  // namespace bridge
