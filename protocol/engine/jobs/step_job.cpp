#include <fmt/core.h>

#include <cstdlib>
#include <utility>

#include "protocol/engine/jobs/job.hpp"

namespace protocol {
namespace {

using namespace std::chrono_literals;

constexpr Duration margin = 500ms;
constexpr Duration prompt_read_back = 100ms;
constexpr int spare_presses = 6;
constexpr int most_doubted = 5;

/// What one job has learned of how long a press takes to show in the reading.
struct Lag {
  Duration patience = 1s;  ///< before a press counts as having had no effect
  bool noticeable = false;

  void note(Duration delay) {
    noticeable = noticeable || delay > prompt_read_back;
    patience = std::max(patience, delay + margin);
  }
};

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
    const auto seen = reply.accepted() ? setting().decode(reply.value()) : std::nullopt;
    if (!seen || !is_known(*seen)) {
      return on_unreadable(reply, now);
    }
    if (stage_ == Stage::finding_start) {
      // A single reading may be corrupt, and a press from there would go astray.
      if (*seen != context_.state.value(setting()) && ++doubted_readings_ <= most_doubted) {
        return read_now();
      }
      begin_at(*seen, now);
    } else if (*seen != current_) {
      on_moved(*seen, now);
    }
    if (stage_ == Stage::second_may_show && now >= second_shows_by_) {
      stage_ = Stage::at_rest;
    }
    return current_ == command_.value ? on_target(reply, now) : off_target(now);
  }

 private:
  enum class Stage {
    finding_start,
    at_rest,          ///< every press has shown, or never will
    pressed,          ///< and acknowledged
    perhaps_pressed,  ///< its reply was lost, so only a movement shows that it arrived
    pressed_twice,
    second_may_show,  ///< one of the two has shown
  };

  bool is_overdue(Time now) const { return now - last_event_ >= context_.timings.confirm_timeout; }

  void begin_at(const Value& seen, Time now) {
    command_.resolve(seen);
    presses_left_ =
        spare_presses + (is_number() ? std::abs(std::get<int>(seen) - std::get<int>(command_.value))
                                     : static_cast<int>(setting().options.size()));
    stage_ = Stage::at_rest;
    current_ = seen;
    last_event_ = now;
  }

  Step on_unreadable(const Reply& reply, Time now) const {
    if (!is_overdue(now) && reply.answer != Answer::unknown_command) {
      return read_soon(now);
    }
    const Reason reason = reply.answer == Answer::none              ? Reason::no_answer
                          : reply.answer == Answer::unknown_command ? Reason::unsupported
                                                                    : Reason::not_possible;
    return Done::because(
        reason, setting().name +
                    " cannot be read on this projector now, so it cannot be stepped to a value. "
                    "Its keys still work.");
  }

  Step on_pressed(const Reply& reply, Time now) {
    if (!reply.accepted() && reply.answer != Answer::none) {
      return not_accepted(reply);
    }
    if (stage_ == Stage::pressed) {
      stage_ = Stage::pressed_twice;
    } else {
      stage_ = reply.accepted() ? Stage::pressed : Stage::perhaps_pressed;
      first_unseen_press_ = now;
    }
    last_event_ = last_press_ = now;
    return read_now();
  }

  void on_moved(const Value& seen, Time now) {
    if (stage_ == Stage::at_rest) {
      // A press that we had given up on, or the remote control.
      lag_.noticeable = last_press_ != long_ago;
    } else {
      // A ceiling mount may turn "up" into down.
      inverted_ = is_number() && (seen > current_) != pressed_up_;
      const Duration delay = now - std::exchange(first_unseen_press_, last_press_);
      lag_.note(delay);
      second_shows_by_ = last_press_ + delay + margin;
      stage_ = stage_ == Stage::pressed_twice ? Stage::second_may_show : Stage::at_rest;
    }
    current_ = seen;
    last_event_ = now;
  }

  Step on_target(const Reply& reply, Time now) {
    // Where readings lag, a press whose effect is yet to show could carry it past the target.
    if ((lag_.noticeable || stage_ != Stage::at_rest) &&
        now - last_press_ < context_.timings.confirm_timeout) {
      return read_soon(now);
    }
    context_.state.observe(reply.request.code, reply.value(), State::Trust::expected);
    return Done{};
  }

  Step off_target(Time now) {
    const bool had_no_effect = stage_ == Stage::pressed && now - last_press_ >= lag_.patience;
    if (stage_ != Stage::at_rest && !had_no_effect) {
      return is_overdue(now) ? stopped("no longer moves") : read_soon(now);
    }
    if (presses_left_-- == 0) {
      return stopped("does not reach it");
    }
    pressed_up_ = !is_number() || (current_ < command_.value) != inverted_;
    return Ask{{.code = pressed_up_ ? *setting().step_up : *setting().step_down}};
  }

  bool is_number() const { return setting().type == Type::number; }

  Step stopped(std::string_view why) const {
    return Done::because(Reason::no_effect,
                         fmt::format("{} should be {}, but stands at {} and {}.", setting().name,
                                     to_text(command_.value), to_text(current_), why));
  }

  Stage stage_ = Stage::finding_start;
  Value current_;
  Lag lag_;
  Time first_unseen_press_;
  Time last_press_ = long_ago;
  Time last_event_;  ///< the last press or movement
  Time second_shows_by_;
  int presses_left_ = 0;
  int doubted_readings_ = 0;
  bool pressed_up_ = true;
  bool inverted_ = false;
};

}  // namespace

std::unique_ptr<Job> make_step_job(Command& command, const JobContext& context) {
  return std::make_unique<StepJob>(command, context);
}

}  // namespace protocol
