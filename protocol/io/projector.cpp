#include "protocol/io/projector.hpp"

#include <utility>

namespace protocol {
namespace {

constexpr Duration reopen_after = std::chrono::seconds(10);

}  // namespace

Projector::Projector(EventLoop& loop, std::shared_ptr<const Model> model, Port port,
                     const Timings& timings, Events events)
    : model_(std::move(model)),
      events_(std::move(events)),
      engine_(*model_, timings,
              {.transmit = [this](ByteView frame, bool secret) { transmit(frame, secret); },
               .result = [this](const Result& result) { results_.push_back(result); }}),
      timer_(loop, [this] { advance(); }),
      link_(loop, std::move(port),
            {.opened =
                 [this] {
                   link_error_.reset();
                   engine_.link_opened(Clock::now());
                   advance();
                 },
             .received = [this](ByteView bytes) { on_received(bytes); },
             .lost =
                 [this](const LinkError& error) {
                   link_error_ = error;
                   engine_.link_lost(error.message, Clock::now());
                   advance();
                 }}) {}

void Projector::submit(std::vector<Command> commands) {
  sort_as_scene(commands);
  for (Command& command : commands) {
    engine_.submit(std::move(command), Clock::now());
  }
  advance();
}

void Projector::refresh(const Setting* setting) {
  engine_.refresh(setting, Clock::now());
  advance();
}

void Projector::restore(const Setting& setting, const Value& value) {
  engine_.restore(setting, value);
  advance();
}

void Projector::stop(const std::string& reason) {
  stopped_because_ = reason;
  advance();
}

std::string Projector::problem() const {
  if (link_error_) {
    return link_error_->message;
  }
  return engine_.presence().silent() ? engine_.presence().diagnosis() : "";
}

void Projector::transmit(ByteView frame, bool secret) {
  link_.write(frame);
  // A CRC over the whole frame would give a four-character password away, too.
  if (tracing_) {
    events_.trace(">", secret ? "(a password command, hidden)" : to_hex(frame));
  }
}

void Projector::on_received(ByteView bytes) {
  const Time now = Clock::now();
  if (tracing_) {
    events_.trace(
        "<", engine_.handling_secret(now) ? "(hidden after a password command)" : to_hex(bytes));
  }
  engine_.receive(bytes, now);
  advance();
}

void Projector::advance() {
  if (stopped_because_) {
    engine_.stop(*stopped_because_, Clock::now());
    report_results();
    return;
  }
  const Time now = Clock::now();
  reopen_if_stuck(now);
  engine_.advance(now);
  timer_.at(engine_.next_deadline(now));
  events_.changed();
  report_results();
}

void Projector::report_results() {
  for (const Result& result : std::exchange(results_, {})) {
    events_.result(result);
  }
}

/// A half-open connection or a wedged adapter looks just like a silent projector.
void Projector::reopen_if_stuck(Time now) {
  if (!engine_.presence().silent() || !link_.is_open()) {
    reopen_at_ = never;
  } else if (reopen_at_ == never) {
    reopen_at_ = now + reopen_after;
  } else if (now >= reopen_at_ && engine_.pending_commands() == 0) {
    engine_.link_reopening(now);
    link_.reopen();
  }
}

}  // namespace protocol
