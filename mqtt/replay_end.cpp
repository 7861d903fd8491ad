#include "mqtt/replay_end.hpp"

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

}  // namespace mqtt
