#include "tests/simulation/line_judge.hpp"

#include "tests/simulation/promises.hpp"

namespace tests {
namespace {

/// The silence after Power On, a time-out and the slowest status poll of any scenario, and more.
constexpr Duration longest_rest = 10s;

}  // namespace

LineJudge::LineJudge(Household& house, Truth& truth, Witness& witness, const CommandJudge& commands,
                     const Excuses& excuses)
    : house_(house), truth_(truth), witness_(witness), commands_(commands), excuses_(excuses) {
  house.cable.on_attempt = [this] {
    last_sign_of_work_ = house_.now();
    witness_.on_cable_broken();
  };
  house.cable.on_opened = [this] { last_sign_of_work_ = house_.now(); };
}

void LineJudge::on_process_started() {
  started_ = last_sign_of_work_ = house_.now();
  witness_.on_process_started();
}

void LineJudge::on_frame(protocol::ByteView frame, const std::function<void()>& carry) {
  const protocol::Code code = frame[protocol::frame_head_size - 1];
  check_still_asking();
  check_back_off(code);
  last_sign_of_work_ = house_.now();
  // As far as the wire will take it, so that the end of a phase is not blamed on this frame.
  house_.device.advance(house_.now() + protocol::byte_time * std::ssize(frame));
  witness_.on_frame(frame, [&] {
    if (code == power_on_code && house_.device.phase() == Phase::on) {
      check_power_on_to_lit_lamp();
    }
    executing_ = code;
    carry();
    executing_.reset();
  });
  if (house_.device.phase() != Phase::standby && house_.device.phase() != Phase::cooling &&
      (witness_.may_pass_for(Phase::standby) || witness_.may_pass_for(Phase::cooling))) {
    truth_.note_mistaken_for_standby();
  }
  if (!house_.wire.breaches().empty()) {
    convict(promise::protocol_is_kept, "breach: " + house_.wire.breaches().front());
  }
}

/// It is judged as if it were a toggle, whatever this firmware makes of it.
void LineJudge::check_power_on_to_lit_lamp() {
  require(promise::nothing_unasked, commands_.power_is_asked("ON") && may_take_lit_for_standby(),
          "Power On went to a projector that is on");
  require(promise::nothing_unasked, !witness_.must_think_it_lit_and_answering(),
          "Power On went to a projector that answers in standby, and was last seen lit");
  const bool is_repeat = witness_.last_power_on() > std::max(started_, house_.now() - 1min);
  require(promise::nothing_unasked, !is_repeat || witness_.may_have_answered(),
          "Power On was repeated to a projector that has never answered");
  if (looks_like_standby()) {
    truth_.note_mistaken_for_standby();
  }
}

/// See "What cannot be detected" in docs/contributing/power.md.
bool LineJudge::looks_like_standby() const {
  return !witness_.hears_unreadable() &&
         (witness_.unanswered() > 5 || house_.now() - witness_.last_clear_answer() >= 10s);
}

bool LineJudge::may_take_lit_for_standby() const {
  return looks_like_standby() || truth_.disturbed_since(house_.model->power(), house_.now() - 5s);
}

void LineJudge::on_device_change() {
  on_event();
  const Setting& power = house_.model->power();
  const Value value = house_.device.value(power);
  if (!executing_ || value == truth_.value(power)) {
    return;
  }
  if (value == Value("ON")) {
    require(promise::nothing_unasked, executing_ == power_on_code && commands_.power_is_asked("ON"),
            "the lamp was struck unasked");
  } else if (executing_ != power_on_code) {
    require(promise::nothing_unasked,
            executing_ == power_off_code && commands_.power_is_asked("OFF"),
            "the lamp was put out unasked");
  }
}

void LineJudge::check_still_asking() const {
  require(promise::keeps_asking,
          !house_.bridge || house_.cable.is_opening() ||
              house_.now() - last_sign_of_work_ < longest_rest,
          "the bridge has stopped asking");
}

void LineJudge::check_back_off(protocol::Code code) {
  constexpr int most_asks_a_minute = 8;
  if (!house_.quirks.ignored_reads.contains(code) || excuses_.noisy_line) {
    return;
  }
  if (!commands_.last_open_wishes().empty() || excuses_.projector.touched_since(house_.now())) {
    on_event();
  }
  auto& [since, count] = ignored_asks_.try_emplace(code, house_.now(), 0).first->second;
  require(promise::no_nagging, ++count <= most_asks_a_minute || house_.now() - since > 1min,
          "a read that is never answered is asked again and again");
}

}  // namespace tests
