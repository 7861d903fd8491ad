#include "bridge/mqtt/replay_wait.hpp"

#include <utility>

namespace bridge {
namespace {

/// A steady stream of live messages with the retain flag must not keep us waiting for ever.
constexpr auto longest_extension = std::chrono::seconds(10);

}  // namespace

ReplayWait::ReplayWait(protocol::Runtime& runtime, std::function<void()> start_round_trip)
    : runtime_(runtime), start_round_trip_(std::move(start_round_trip)), timer_(runtime, [this] {
        stage_ = Stage::round_trip;
        start_round_trip_();
      }) {}

void ReplayWait::begin(protocol::Duration pause, std::function<void()> ended) {
  cancel();
  stage_ = Stage::subscribing;
  pause_ = pause;
  ended_ = std::move(ended);
}

void ReplayWait::cancel() {
  stage_ = Stage::idle;
  timer_.at(protocol::never);
  ended_ = nullptr;
}

void ReplayWait::pause() {
  stage_ = Stage::pausing;
  timer_.after(pause_);
}

void ReplayWait::on_all_subscribed() {
  if (stage_ == Stage::subscribing) {
    extends_until_ = runtime_.now() + longest_extension;
    pause();
  }
}

void ReplayWait::on_retained_message() {
  if (runtime_.now() >= extends_until_) {
    return;
  }
  if (stage_ == Stage::pausing) {
    pause();
  } else if (stage_ == Stage::round_trip) {
    stage_ = Stage::disturbed_round_trip;
  }
}

void ReplayWait::on_round_trip_done() {
  if (stage_ == Stage::disturbed_round_trip) {
    pause();
  } else if (stage_ == Stage::round_trip) {
    stage_ = Stage::idle;
    std::exchange(ended_, nullptr)();
  }
}

}  // namespace bridge
