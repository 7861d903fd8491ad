#include "bridge/session/group_probe.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/log.hpp"

namespace bridge {

GroupProbe::GroupProbe(base::Scheduler& scheduler, const Topics& topics, mqtt::Client& client)
    : topics_(topics), client_(client), patience_(scheduler, [this] { name_the_lines(); }) {}

void GroupProbe::start() {
  if (std::exchange(has_asked_, true)) {
    return;
  }
  if (client_.connection().requests().refusals().refuses(mqtt::Request::Kind::subscribe, topic())) {
    name_the_lines();
    return;
  }
  client_.publish({topic(), fmt::format(R"({{"say":"probe","from":"{}"}})", client_.instance())});
  // A broker that has only stalled loses its connection sooner than this, which stops the wait.
  patience_.after(std::chrono::seconds(15));
}

void GroupProbe::on_message(const mqtt::Message& message) {
  if (message.topic == topic() && message.payload.find(client_.instance()) != std::string::npos) {
    has_come_back_ = true;
    stop();
  }
}

void GroupProbe::name_the_lines() const {
  base::log::warning(fmt::format(
      "The broker's access rules seem to keep this bridge from the groups' topics, so commands "
      "for a group will not work. Everything else does. In Mosquitto's ACL, add the lines \"topic "
      "read {}\" and \"topic readwrite {}\" for this bridge's user. Then reload the broker and "
      "the bridge.",
      topics_.of_group("+", "set/#"), topics_.of_group("+", "result/#")));
}

}  // namespace bridge
