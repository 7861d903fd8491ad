#include "tests/simulation/judge.hpp"

#include <fmt/core.h>

namespace tests {

Judge::Judge(Household& house, bool narrate)
    : truth(house),
      witness(house),
      commands(house, truth, witness, excuses),
      line(house, truth, witness, commands, excuses),
      topics(house, truth, witness, commands, excuses),
      target(house, witness, commands, excuses),
      house_(house),
      narrate_(narrate) {
  watch_line();
  watch_broker();
  house.on_log = [this](std::string_view level, const std::string& message) {
    say(fmt::format("[{}] {}", level, message));
    topics.on_log(level, message);
  };
}

void Judge::say(const std::string& text) const {
  if (narrate_) {
    fmt::print("{:9.3f} {}\n",
               std::chrono::duration<double>(house_.now() - FakeRuntime::start).count(), text);
  }
}

void Judge::watch_line() {
  house_.device.on_change = [this] {
    line.on_device_change();
    truth.update();
  };
  house_.cable.on_frame = [this](protocol::ByteView frame, const std::function<void()>& carry) {
    if (narrate_) {
      say(fmt::format("  > {}  ({})", protocol::to_hex(frame),
                      protocol::to_text(truth.value(house_.model->status()))));
    }
    const std::uint64_t faults_before = house_.wire.faults();
    line.on_frame(frame, carry);
    topics.check_off();
    target.check_off();
    const protocol::Code code = frame[protocol::frame_head_size - 1];
    const bool is_power = code == power_on_code || code == power_off_code;
    if (house_.wire.faults() > faults_before || (is_power && witness.has_just_met_fault())) {
      say("  a fault hits that exchange");
      commands.on_line_fault(code);
    }
  };
  house_.cable.on_output = [this](protocol::ByteView bytes) {
    if (narrate_) {
      say("  < " + protocol::to_hex(bytes));
    }
  };
}

void Judge::watch_broker() {
  // MQTT 3.1.1 hides the retain flag, so clearing a command looks like sending an empty one.
  const auto answers_clearing = [this](const Message& message) {
    return !house_.broker.speaks_5 && message.topic.ends_with("/result") &&
           message.payload.ends_with(R"("transaction":null,"last":true})");
  };
  house_.broker.on_sent = [this, answers_clearing](const Message& message) {
    if (narrate_) {
      say("  publishes " + message.topic + " " + message.payload.substr(0, 200));
    }
    if (answers_clearing(message)) {
      return;
    }
    if (message.topic.ends_with("/result")) {
      commands.on_result_sent(message.payload);
    } else {
      topics.on_sent(message);
      target.on_sent(message);
    }
  };
  house_.broker.on_received = [this, answers_clearing](const Message& message) {
    if (answers_clearing(message)) {
      return;
    }
    if (message.topic.ends_with("/result")) {
      commands.on_result_received(message.payload);
    } else {
      topics.on_received(message);
    }
  };
  house_.broker.on_delivered = [this](const Message& message) {
    line.on_event();
    // An empty one is `forget` clearing a retained command.
    if (message.topic.ends_with("/set") && !message.payload.empty()) {
      say("  gets " + message.payload);
      commands.on_delivered(message);
    }
  };
}

}  // namespace tests
