#include <fmt/core.h>

#include <cstdlib>

#include "protocol/engine/jobs/job.hpp"

namespace protocol {
namespace {

using namespace std::chrono_literals;

constexpr Duration margin = 500ms;
constexpr Duration prompt_read_back = 100ms;
constexpr int spare_presses = 6;

/// Reaches an absolute value with a toggle or step keys: press, read until it moves, repeat.
///
/// A press that shows no effect either only brought the mode on screen, and a second must follow
/// while that shows, or is slow to read back. So a second press goes out, and if both counted,
/// two movements follow as far apart as the presses were.
class StepJob final : public Job {
 public:
  using Job::Job;

  Step start(Time now) override {
    last_event_ = now;
    return read_now();
  }

  Step resume(const Reply& reply, Time now) override {
    if (!reply.request.is_read()) {
      return on_pressed(reply, now);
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
    if (now >= second_movement_by_) {
      unseen_presses_.clear();
      second_movement_by_ = never;
    }
    if (current_ == command_.value) {
      return on_target(reply, now);
    }
    const bool press_again = unseen_presses_.size() == 1 && acknowledged_ &&
                             second_movement_by_ == never &&
                             now - unseen_presses_.front() >= patience_;
    if (unseen_presses_.empty() || press_again) {
      return press();
    }
    if (now - last_event_ < context_.timings.confirm_timeout) {
      return read_soon(now);
    }
    return stopped("no longer moves");
  }

 private:
  Step on_pressed(const Reply& reply, Time now) {
    if (!reply.accepted() && reply.answer != Answer::none) {
      return not_accepted(reply);
    }
    // After a lost reply, only a movement shows that the press arrived.
    acknowledged_ = reply.accepted();
    unseen_presses_.push_back(now);
    last_event_ = last_press_ = now;
    return read_now();
  }

  void on_moved(const Value& seen, Time now) {
    const bool is_number = setting().type == Type::number;
    if (!is_known(current_)) {
      presses_left_ =
          spare_presses + (is_number ? std::abs(std::get<int>(seen) - std::get<int>(command_.value))
                                     : static_cast<int>(setting().options.size()));
    } else if (!unseen_presses_.empty()) {
      // A ceiling mount may turn "up" into down.
      inverted_ = is_number && (seen > current_) != pressed_up_;
      const Duration delay = now - unseen_presses_.front();
      slow_ = slow_ || delay > prompt_read_back;
      patience_ = std::max(patience_, delay + margin);
      unseen_presses_.erase(unseen_presses_.begin());
      second_movement_by_ =
          unseen_presses_.empty() ? never : unseen_presses_.front() + delay + margin;
    } else {
      slow_ = last_press_ != long_ago;
    }
    current_ = seen;
    last_event_ = now;
  }

  Step on_target(const Reply& reply, Time now) {
    // Where readings lag, a press whose effect is yet to show could carry it past the target.
    if ((slow_ || !unseen_presses_.empty()) &&
        now - last_press_ < context_.timings.confirm_timeout) {
      return read_soon(now);
    }
    context_.state.observe(reply.request.code, reply.value(), State::Trust::expected);
    return Done{};
  }

  Step press() {
    if (presses_left_-- == 0) {
      return stopped("does not reach it");
    }
    pressed_up_ = setting().type != Type::number || (current_ < command_.value) != inverted_;
    return Ask{{.code = pressed_up_ ? *setting().step_up : *setting().step_down}};
  }

  Step stopped(std::string_view why) const {
    return Done{Status::failed,
                fmt::format("{} should be {}, but stands at {} and {}.", setting().name,
                            to_text(command_.value), to_text(current_), why)};
  }

  Value current_;
  std::vector<Time> unseen_presses_;
  Duration patience_ = 1s;  ///< before a second press
  Time second_movement_by_ = never;
  Time last_press_ = long_ago;
  Time last_event_;  ///< the last press or movement
  int presses_left_ = 0;
  bool acknowledged_ = true;
  bool slow_ = false;
  bool pressed_up_ = true;
  bool inverted_ = false;
};

}  // namespace

std::unique_ptr<Job> make_step_job(Command& command, const JobContext& context) {
  return std::make_unique<StepJob>(command, context);
}

}  // namespace protocol
