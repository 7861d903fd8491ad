#include "protocol/io/projector.hpp"

#include <utility>

namespace protocol {
namespace {

constexpr Duration reopen_after = std::chrono::seconds(14);
constexpr int unanswered_when_stuck = 3;

}  // namespace

Projector::Projector(Runtime& runtime, std::shared_ptr<const Model> model, Port port,
                     const Timings& timings, Events events)
    : runtime_(runtime),
      model_(std::move(model)),
      events_(std::move(events)),
      engine_(*model_, timings,
              {.transmit = [this](ByteView frame, bool secret) { transmit(frame, secret); },
               .result = [this](const Result& result) { results_.push_back(result); }}),
      timer_(runtime, [this] { advance(); }),
      link_(runtime, std::move(port),
            {.opened =
                 [this] {
                   link_error_.reset();
                   engine_.link_opened(runtime_.now());
                   advance();
                 },
             .received = [this](ByteView bytes) { on_received(bytes); },
             .lost =
                 [this](const LinkError& error) {
                   link_error_ = error;
                   engine_.link_lost(error.message, runtime_.now());
                   advance();
                 },
             .locate = events_.locate}) {}

void Projector::submit(std::vector<Command> commands) {
  const bool has_power =
      std::any_of(commands.begin(), commands.end(), std::mem_fn(&Command::is_power));
  // A serial server on the same smart plug has forgotten our connection.
  if (has_power && !engine_.power_is_pending()) {
    reopen_if_stuck(Duration{});
  }
  engine_.submit(std::move(commands), runtime_.now());
  advance();
}

void Projector::refresh(const Setting* setting) {
  engine_.refresh(setting, runtime_.now());
  advance();
}

void Projector::restore(const Setting& setting, const Value& value) {
  engine_.restore(setting, value);
  advance();
}

void Projector::restore(const Recollection& earlier) {
  engine_.restore(earlier, runtime_.now());
  advance();
}

void Projector::show(Role own, const Value& value) {
  if (const Setting* setting = model_->with_role(own)) {
    engine_.show(*setting, value);
  }
}

void Projector::withdraw(std::string_view origin) {
  engine_.withdraw(origin);
  if (!results_.empty()) {
    timer_.after({});
  }
}

void Projector::set_timings(const Timings& timings) {
  engine_.set_timings(timings, runtime_.now());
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
  const Time now = runtime_.now();
  if (tracing_) {
    events_.trace(
        "<", engine_.handling_secret(now) ? "(hidden after a password command)" : to_hex(bytes));
  }
  engine_.receive(bytes, now);
  advance();
}

void Projector::advance() {
  if (stopped_because_) {
    engine_.stop(*stopped_because_, runtime_.now());
    report_results();
    return;
  }
  const Time now = runtime_.now();
  engine_.advance(now);
  reopen_if_stuck(reopen_after);
  link_.set_urgent(engine_.power_is_pending());
  timer_.at(engine_.next_deadline(now));
  events_.changed();
  report_results();
}

void Projector::report_results() {
  for (const Result& result : std::exchange(results_, {})) {
    events_.result(result);
  }
}

/// A half-open connection or a wedged adapter looks just like a silent projector, and a
/// serial server that has fallen one reply behind looks like a slow one.
void Projector::reopen_if_stuck(Duration patience) {
  const Time now = runtime_.now();
  const Presence& presence = engine_.presence();
  const bool is_dead = presence.unanswered_in_a_row() >= unanswered_when_stuck &&
                       now - presence.last_heard() >= patience;
  if (link_.is_open() && (is_dead || engine_.replies_lag()) &&
      now - link_.opened_at() >= patience && engine_.may_reopen()) {
    engine_.link_reopening(now);
    link_.reopen();
  }
}

}  // namespace protocol
