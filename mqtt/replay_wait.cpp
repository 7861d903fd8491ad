#include "mqtt/replay_wait.hpp"

#include <utility>

namespace mqtt {
namespace {

/// A steady stream of live messages with the retain flag must not keep us waiting for ever.
constexpr auto longest_extension = std::chrono::seconds(10);

}  // namespace

void ReplayEnd::begin(base::Duration pause) {
  stage_ = Stage::subscribing;
  pause_ = pause;
}

void ReplayEnd::pause(base::Time now) {
  stage_ = Stage::pausing;
  pause_ends_ = now + pause_;
}

void ReplayEnd::on_all_subscribed(base::Time now) {
  if (stage_ == Stage::subscribing) {
    extends_until_ = now + longest_extension;
    pause(now);
  }
}

void ReplayEnd::on_retained_message(base::Time now) {
  if (now < extends_until_ && stage_ == Stage::pausing) {
    pause(now);
  } else if (now < extends_until_ && stage_ == Stage::round_trip) {
    stage_ = Stage::disturbed_round_trip;
  }
}

bool ReplayEnd::starts_round_trip(base::Time now) {
  const bool starts = now >= wake_at();
  stage_ = starts ? Stage::round_trip : stage_;
  return starts;
}

bool ReplayEnd::on_round_trip_done(base::Time now) {
  if (stage_ == Stage::disturbed_round_trip) {
    pause(now);
  }
  const bool has_ended = stage_ == Stage::round_trip;
  stage_ = has_ended ? Stage::idle : stage_;
  return has_ended;
}

ReplayWait::ReplayWait(base::Scheduler& runtime, std::function<void()> start_round_trip)
    : runtime_(runtime), timer_(runtime, [this, start = std::move(start_round_trip)] {
        if (end_.starts_round_trip(runtime_.now())) {
          start();
        }
      }) {}

void ReplayWait::begin(base::Duration pause, std::function<void()> ended) {
  end_.begin(pause);
  ended_ = std::move(ended);
}

void ReplayWait::on_all_subscribed() {
  end_.on_all_subscribed(runtime_.now());
  timer_.at(end_.wake_at());
}

void ReplayWait::on_retained_message() {
  end_.on_retained_message(runtime_.now());
  timer_.at(end_.wake_at());
}

void ReplayWait::on_round_trip_done() {
  const bool has_ended = end_.on_round_trip_done(runtime_.now());
  timer_.at(end_.wake_at());
  if (has_ended) {
    std::exchange(ended_, nullptr)();
  }
}

}  // namespace mqtt
