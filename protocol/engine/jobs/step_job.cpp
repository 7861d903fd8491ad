#include <fmt/core.h>

#include <cstdlib>

#include "protocol/engine/jobs/job.hpp"

namespace protocol {
namespace {

/// The first press may only show the current mode, and the second must come while that shows.
constexpr Duration second_press_after = std::chrono::seconds(1);
constexpr int spare_presses = 6;

/// Reaches an absolute value with a toggle or step keys: press, read until it moves, repeat.
class StepJob final : public Job {
 public:
  using Job::Job;

  Step start(Time now) override {
    last_event_ = now;
    return read_now();
  }

  Step resume(const Reply& reply, Time now) override {
    if (!reply.request.is_read()) {
      if (!reply.accepted() && reply.answer != Answer::none) {
        return not_accepted(reply);
      }
      // After a lost reply only a movement shows that the press arrived.
      may_press_again_ = may_press_again_ && reply.accepted();
      last_event_ = now;
      return read_now();
    }
    const bool overdue = now - last_event_ >= context_.timings.confirm_timeout;
    const auto seen = reply.accepted() ? setting().decode(reply.value()) : std::nullopt;
    if (!seen || !is_known(*seen)) {
      if (!overdue && reply.answer != Answer::unknown_command) {
        return read_soon(now);
      }
      return Done{reply.answer == Answer::none ? Status::failed : Status::refused,
                  setting().name +
                      " cannot be read on this projector now, so it cannot be stepped to a value. "
                      "Its keys still work."};
    }
    if (*seen != current_) {
      on_moved(*seen, now);
    }
    if (current_ == command_.value) {
      return on_target(reply, now);
    }
    if (unseen_presses_ == 0) {
      return press();
    }
    if (may_press_again_ && unseen_presses_ == 1 && now - last_event_ >= second_press_after) {
      may_press_again_ = false;
      return press();
    }
    if (now - last_event_ < context_.timings.confirm_timeout) {
      return read_soon(now);
    }
    // One of two presses moved it, so the other only showed the mode.
    if (moved_since_press_) {
      unseen_presses_ = 0;
      return press();
    }
    return stopped("no longer moves");
  }

 private:
  void on_moved(const Value& seen, Time now) {
    if (!is_known(current_)) {
      const int distance = setting().type == Type::number
                               ? std::abs(std::get<int>(seen) - target())
                               : static_cast<int>(setting().options.size());
      presses_left_ = distance + spare_presses;
    } else {
      // A ceiling mount may turn "up" into down.
      if (setting().type == Type::number && unseen_presses_ > 0) {
        inverted_ = (seen > current_) != pressed_up_;
      }
      unseen_presses_ = std::max(unseen_presses_ - 1, 0);
      moved_since_press_ = true;
      last_event_ = now;
    }
    current_ = seen;
  }

  Step on_target(const Reply& reply, Time now) {
    // A press whose effect has not shown could still carry it past the target.
    if (unseen_presses_ > 0 && now - last_event_ < context_.timings.confirm_timeout) {
      return read_soon(now);
    }
    context_.state.observe(reply.request.code, reply.value(), State::Trust::expected);
    return Done{};
  }

  Step press() {
    if (presses_left_-- == 0) {
      return stopped("does not reach it");
    }
    ++unseen_presses_;
    moved_since_press_ = false;
    pressed_up_ = setting().type != Type::number || (current_ < command_.value) != inverted_;
    return Ask{{.code = pressed_up_ ? *setting().step_up : *setting().step_down}};
  }

  Step stopped(std::string_view why) const {
    return Done{Status::failed,
                fmt::format("{} should be {}, but stands at {} and {}.", setting().name,
                            to_text(command_.value), to_text(current_), why)};
  }

  int target() const { return std::get<int>(command_.value); }

  Value current_;
  Time last_event_;  ///< the last press or movement
  int presses_left_ = 0;
  int unseen_presses_ = 0;
  bool may_press_again_ = true;
  bool moved_since_press_ = false;
  bool pressed_up_ = true;
  bool inverted_ = false;
};

}  // namespace

std::unique_ptr<Job> make_step_job(Command& command, const JobContext& context) {
  return std::make_unique<StepJob>(command, context);
}

}  // namespace protocol
