#include "tests/simulation/nights.hpp"

#include <fmt/core.h>

#include "base/calendar.hpp"
#include "protocol/model/catalogue.hpp"
#include "tests/simulation/night_judge.hpp"
#include "tests/simulation/promises.hpp"

namespace tests {
namespace {

/// Each with a day in 2027 on which its clocks change.
constexpr std::array<std::pair<const char*, const char*>, 8> changes_of_clocks{
    {{"Europe/London", "2027-03-28"},
     {"Europe/London", "2027-10-31"},
     {"America/New_York", "2027-03-14"},
     {"America/New_York", "2027-11-07"},
     {"America/Santiago", "2027-04-04"},
     {"America/Santiago", "2027-09-05"},
     {"Australia/Lord_Howe", "2027-04-04"},
     {"Australia/Lord_Howe", "2027-10-03"}}};

simulator::Quirks quirks_for_nights(simulator::Random& random, const protocol::Model& model) {
  simulator::Quirks quirks;
  simulator::apply_habits(quirks, model);
  // The judge knows a status by the acknowledgement before it.
  quirks.short_replies = false;
  quirks.power_toggles = random.chance(0.5);
  quirks.power_off_prompts = random.chance(0.5);
  quirks.silent_in_standby = quirks.silent_in_standby || random.chance(0.3);
  quirks.cooling_shows_after = random.chance(0.3) ? 2s : 0s;
  return quirks;
}

/// An owner who forgets the projector, on a machine that restarts and whose clock steps.
class Nights {
 public:
  Nights(std::uint64_t seed, bool narrate)
      : random_(seed),
        narrate_(narrate),
        model_name_(random_.pick(protocol::built_in_model_names())),
        house_(model_name_, quirks_for_nights(random_, *Household::model_named(model_name_)), false,
               seed),
        judge_(house_, draw_rules()) {
    house_.on_log = [this](std::string_view, const std::string& message) { say("  " + message); };
    house_.cable.on_frame = [this](protocol::ByteView frame, const std::function<void()>& carry) {
      const protocol::Code code = frame[protocol::frame_head_size - 1];
      require(
          promise::nothing_unasked,
          code != house_.model->power().options.back().command || house_.now() < asked_on_until_,
          "a rule sends Power On");
      judge_.on_frame(code, house_.cable.carries_requests());
      carry();
    };
    house_.cable.on_output = [this](protocol::ByteView bytes) { judge_.on_output(bytes); };
  }

  int play(std::chrono::days length) {
    house_.start();
    for (const Time end = house_.now() + length; house_.now() < end;) {
      wait_for_next_event();
      switch (random_.between(0, 11)) {
        case 0: change_signal(); break;
        case 1: hold(); break;
        case 2: restart(); break;
        case 3: reboot(); break;
        case 4: break_cable(); break;
        case 5: step_clock(); break;
        case 6: toggle_broker(); break;
        case 7: use_remote("OFF"); break;
        case 8: send_on(); break;
        default: use_remote("ON");
      }
    }
    return judge_.switched_off();
  }

 private:
  NightRules draw_rules() {
    const auto [zone, change] = random_.pick(changes_of_clocks);
    house_.runtime.wall_time_at_start = base::parse_iso_time(change, {}).value() - 40h;
    // Most of these fall into an hour that one of the zones skips or repeats.
    constexpr std::array minutes{0, 30, 60, 90, 120, 135, 150, 1080, 1410};
    NightRules rules{zone};
    std::string times;
    for (auto [days, minute] :
         {std::pair{"Mon–Fri", &rules.weekday_minute}, {"weekends", &rules.weekend_minute}}) {
      if (random_.chance(0.9)) {
        *minute = random_.pick(minutes);
        times += fmt::format("{} {}:{:02},", days, **minute / 60, **minute % 60);
      }
    }
    config::Projector& projector = house_.config.projectors.front();
    projector.time_zone = base::TimeZone::parse(zone);
    projector.auto_off.at = times.empty() ? base::WeeklyTimes() : base::WeeklyTimes::parse(times);
    if (times.empty() || random_.chance(0.4)) {
      rules.after = projector.auto_off.after = random_.between(1, 14) * 1h;
    }
    if (house_.model->with_role(protocol::Role::signal) != nullptr && random_.chance(0.5)) {
      rules.no_signal = projector.auto_off.no_signal = random_.between(5, 90) * 1min;
    }
    // At the usual pace, a year would take minutes.
    projector.timings.poll_status = 20s;
    projector.timings.poll_fast = projector.timings.poll_slow = 2min;
    house_.config.mqtt.keep_alive = house_.config.bridge.health_interval = 1h;
    house_.config.mqtt.low_latency = house_.config.home_assistant.enabled = false;
    say(fmt::format("{} in {}, at {}", model_name_, zone, projector.auto_off.at.text()));
    return rules;
  }

  void say(const std::string& text) const {
    if (narrate_) {
      fmt::print(
          "{} {}\n",
          base::iso_time(house_.runtime.wall_time(), house_.config.projectors.front().time_zone),
          text);
    }
  }

  void wait(Duration duration) {
    for (const Time end = house_.now() + duration; house_.now() < end;) {
      house_.run_for(std::min<Duration>(end - house_.now(), 1min));
      judge_.check();
    }
  }

  Duration any_length() {
    return random_.between(1, random_.pick(std::array{20, 600, 4000, 30'000})) * 1s;
  }

  /// Chance alone would rarely meet a deadline.
  void wait_for_next_event() {
    const Duration left = judge_.latest() - house_.now();
    wait(left > 0s && left < 30h && random_.chance(0.5) ? left - std::min(left, any_length())
                                                        : any_length());
  }

  void use_remote(const char* power) {
    say(std::string("the remote control says ") + power);
    house_.device.advance(house_.now());
    house_.device.use_remote(
        protocol::parse_command(*house_.model, house_.model->power(), power, {}), house_.now());
  }

  void send_on() {
    say("ON is sent");
    asked_on_until_ = house_.now() + 5min;
    house_.broker.publish({house_.topic("set/power"), "ON"});
    wait(3min);
  }

  /// It stays for long enough to be noticed.
  void change_signal() {
    const bool is_present = random_.chance(0.6);
    say(is_present ? "there is a signal" : "there is no signal");
    wait(2min);
    house_.device.set_signal(is_present);
    judge_.on_signal(is_present);
    wait(3min);
  }

  void hold() {
    wait(2min);
    const Duration length = random_.between(1, 300) * 1min;
    say(fmt::format("keep_on {} is sent", length / 1min));
    house_.broker.on_received = [this, length](const Message& message) {
      if (message.topic.ends_with("/result") &&
          message.payload.find(R"("ok")") != std::string::npos &&
          message.payload.find("keep_on") != std::string::npos) {
        judge_.on_hold(length);
      }
    };
    house_.broker.publish({house_.topic("set/keep_on"), std::to_string(length / 1min)});
    wait(5s);
  }

  /// Meanwhile, someone may well use the projector.
  void be_away() {
    wait(any_length());
    if (random_.chance(0.3)) {
      use_remote("OFF");
      wait(1min + any_length());
      use_remote("ON");
      wait(any_length());
    }
  }

  void restart() {
    say("the bridge ends");
    if (random_.chance(0.5)) {
      house_.kill({});
    } else {
      house_.stop();
    }
    be_away();
    house_.start();
    wait(10s);
  }

  /// The machine has no clock of its own, and goes on from the time at which it stopped.
  void reboot() {
    say("the machine loses its power");
    wait(1min);
    house_.kill({});
    const Time stopped = house_.now();
    wait(15s);
    be_away();
    const auto lag = std::chrono::floor<std::chrono::seconds>(house_.now() - stopped);
    house_.runtime.booted = house_.now() - 15s;
    house_.runtime.wall_time_at_start -= lag;
    judge_.on_boot();
    house_.start();
    house_.run_for(random_.between(0, 80) * 1s);
    judge_.on_step(lag, true, [&] { house_.runtime.wall_time_at_start += lag; });
    say("its clock is set");
    wait(2min);
  }

  void step_clock() {
    wait(1min);
    const auto step = std::chrono::floor<std::chrono::seconds>(3s + any_length()) *
                      (random_.chance(0.5) ? 1 : -1);
    judge_.on_step(step, false, [&] { house_.runtime.wall_time_at_start += step; });
    say(fmt::format("the clock has stepped by {} s", step.count()));
    house_.run_for(30s);
  }

  void break_cable() {
    const auto fault = random_.pick(
        std::array{Cable::Fault::pulled, Cable::Fault::unplugged, Cable::Fault::one_way});
    say(fmt::format("the cable has fault {}", static_cast<int>(fault)));
    house_.cable.set_fault(fault);
    be_away();
    house_.cable.set_fault(Cable::Fault::none);
    say("the cable is mended");
  }

  void toggle_broker() {
    say(house_.broker.is_running() ? "the broker stops" : "the broker starts");
    if (house_.broker.is_running()) {
      house_.broker.stop(true);
    } else {
      house_.broker.start();
    }
  }

  simulator::Random random_;
  bool narrate_;
  std::string model_name_;
  Household house_;
  NightJudge judge_;
  Time asked_on_until_;
};

}  // namespace

int play_nights(std::uint64_t seed, std::chrono::days length, bool narrate) {
  return Nights(seed, narrate).play(length);
}

}  // namespace tests
