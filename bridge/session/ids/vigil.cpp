#include "bridge/session/ids/vigil.hpp"

#include "bridge/session/ids/control.hpp"

namespace bridge {
namespace {

constexpr auto hello_interval = std::chrono::seconds(2);
/// Longer than a restart or a reconnection of the other bridge, which should not lose its id.
constexpr auto silence_until_free = std::chrono::seconds(12);

}  // namespace

Vigil::Vigil(const Platform& platform, const config::Config& config, std::function<void()> on_free)
    : topics_(config),
      host_(platform.host_name),
      client_(platform.runtime, platform.make_transport, config.mqtt, "",
              {.connected = [this] { on_connected(); },
               .fault = [this](const mqtt::BrokerFault&) { free_timer_.at(base::never); },
               .message = [this](const mqtt::Message& message) { on_message(message); }}),
      hello_timer_(platform.runtime, [this] { say_hello(); }),
      free_timer_(platform.runtime, std::move(on_free)) {}

void Vigil::on_connected() {
  const mqtt::Subscriptions::Plan plan{{{topics_.of_bridge("control"), topics_.qos()}}};
  client_.handle(mqtt::Connection::Subscribe{plan});
  free_timer_.after(silence_until_free);
  hello_timer_.after(hello_interval);
}

void Vigil::on_message(const mqtt::Message& message) {
  if (parse_remark(message.payload).say == "here") {
    free_timer_.after(silence_until_free);
  }
}

void Vigil::say_hello() {
  client_.publish(remark_to(
      topics_, {.say = "hello", .from = client_.instance(), .host = host_, .is_waiting = true}));
  hello_timer_.after(hello_interval);
}

}  // namespace bridge
