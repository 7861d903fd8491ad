#include "tests/simulation/scenario.hpp"

#include <fmt/core.h>

#include <set>

#include "protocol/model/catalogue.hpp"
#include "tests/simulation/judge.hpp"

namespace tests {
namespace {

using protocol::Setting;
using protocol::Type;
using simulator::Random;

constexpr int events_per_scenario = 24;

simulator::Quirks random_quirks(Random& random, std::string& dialect) {
  simulator::Quirks quirks{.warm_up = random.milliseconds(8000, 30'000),
                           .cooling = random.milliseconds(8000, 30'000)};
  const double density = random.pick(std::array{0.05, 0.2, 0.5});
  // The judge has no rules for these.
  const std::set<std::string> unjudged{"deaf-warm-up", "late-cooling", "slow-boot",
                                       "standby-refusal", "ignored-reads"};
  for (const std::string& name : simulator::dialect_switches()) {
    if (!unjudged.contains(name) && random.chance(density)) {
      dialect += (dialect.empty() ? "" : ",") + name;
    }
  }
  simulator::apply_dialect(quirks, dialect);
  simulator::Quirks::Faults& faults = quirks.faults;
  const double severity = random.pick(std::array{0.5, 1.0, 4.0});
  for (double* chance : {&faults.stalled, &faults.late, &faults.lost_reply, &faults.lost_request,
                         &faults.truncated, &faults.noise, &faults.corrupt_status}) {
    *chance *= severity;
  }
  return quirks;
}

class Scenario {
 public:
  Scenario(std::uint64_t seed, bool narrate)
      : random_(seed),
        model_name_(random_.pick(
            std::array{"1609WX", "4220", "4320", "7700FullHD", "S320", "S320wi"})),
        quirks_(random_quirks(random_, dialect_)),
        rig_(model_name_, quirks_, random_.chance(0.7), seed),
        judge_(rig_),
        narrate_(narrate) {
    for (const Setting& setting : rig_.model->settings) {
      if (!setting.writable() || setting.guard != protocol::Guard::none ||
          setting.name == "power") {
        continue;
      }
      settings_.insert(settings_.end(),
                       setting.fast || setting.stepped() ? 3
                       : setting.type == Type::key       ? 12
                                                         : 1,
                       &setting);
    }
    if (narrate) {
      narrate_wire();
    }
  }

  Tally play() {
    say(fmt::format("{} {}, dialect: {}", model_name_, rig_.truth("status"), dialect_));
    for (int event = 0; event < events_per_scenario; ++event) {
      rig_.run_for(random_.milliseconds(0, random_.pick(std::array{5, 300, 3000, 10'000})));
      act();
    }
    say("the faults stop");
    rig_.quirks.faults = {};
    rig_.device.set_mains(true, rig_.now);
    if (!plugged_) {
      rig_.plug_in();
    }
    for (int second = 0; second < 600 && is_busy(); ++second) {
      rig_.run_for(1s);
    }
    rig_.run_for(40s);
    judge_.check_settled();
    return rig_.engine.counters().results;
  }

 private:
  bool is_busy() const {
    const protocol::Phase phase = rig_.device.phase();
    return rig_.engine.pending_commands() > 0 || phase == protocol::Phase::warming_up ||
           phase == protocol::Phase::cooling;
  }

  void say(const std::string& text) const {
    if (narrate_) {
      fmt::print("{:9.3f} {}\n", std::chrono::duration<double>(rig_.now - Time{} - 1h).count(),
                 text);
    }
  }

  void narrate_wire() {
    rig_.on_frame = [this, judge = rig_.on_frame](const Rig::Frame& frame) {
      say("  > " + protocol::to_hex(frame.bytes) + "  (" + rig_.truth("status") + ")");
      return judge(frame);
    };
    rig_.on_output = [this](const protocol::Bytes& bytes) {
      say("  < " + protocol::to_hex(bytes));
    };
    rig_.on_result = [this, judge = rig_.on_result](const protocol::Result& result) {
      say(fmt::format("result {}: {} {} {}", result.transaction, result.name,
                      to_string(result.status), result.error));
      judge(result);
    };
  }

  std::string random_value(const Setting& setting) {
    if (setting.type != Type::number) {
      return random_.pick(setting.options).label;
    }
    const protocol::Range range =
        setting.stepped() ? protocol::Range{std::max(setting.range.min, -4), 4} : setting.range;
    return std::to_string(range.min + random_.between(0, (range.max - range.min) / setting.step) *
                                          setting.step);
  }

  void command(const Setting& setting) {
    const std::string value =
        setting.type == Type::on_off && random_.chance(0.15) ? "TOGGLE" : random_value(setting);
    const std::string transaction = judge_.expect_result(setting, value);
    say(fmt::format("command {}: {} {}", transaction, setting.name, value));
    rig_.submit(setting.name, value, transaction);
  }

  void use_remote(const Setting& setting) {
    const std::string value = random_value(setting);
    say(fmt::format("remote: {} {}", setting.name, value));
    judge_.note_interference(setting);
    if (setting.has_state()) {
      rig_.remote(setting.name, value);
    }
  }

  void act() {
    const Setting& power = rig_.model->at("power");
    const int dice = random_.between(1, 100);
    if (!plugged_ && dice <= 70) {
      say("plugged in");
      plugged_ = true;
      rig_.plug_in();
    } else if (!rig_.device.has_mains() && dice <= 50) {
      say("mains back");
      rig_.device.set_mains(true, rig_.now);
    } else if (dice <= 55) {
      command(*random_.pick(settings_));
    } else if (dice <= 60) {
      const Setting& slider = *random_.pick(settings_);
      for (int move = 0; move < 8; ++move, rig_.run_for(10ms)) {
        command(slider);
      }
    } else if (dice <= 75) {
      command(power);
    } else if (dice <= 88) {
      use_remote(*random_.pick(settings_));
    } else if (dice <= 92) {
      use_remote(power);
    } else {
      upset(dice - 92, power);
    }
  }

  void upset(int kind, const Setting& power) {
    if (kind <= 2) {
      rig_.engine.refresh(nullptr, rig_.now);
    } else if (kind <= 4) {
      say("the signal comes or goes");
      judge_.note_interference(rig_.model->at("source"));
      rig_.device.set_signal(random_.chance(0.5));
    } else if (kind <= 6) {
      say("unplugged");
      plugged_ = false;
      rig_.unplug();
    } else {
      say(kind == 7 ? "mains cut" : "power saving");
      judge_.note_interference(power);
      kind == 7 ? rig_.device.set_mains(false, rig_.now) : rig_.device.doze(rig_.now);
    }
  }

  Random random_;
  std::string model_name_;
  std::string dialect_;
  simulator::Quirks quirks_;
  Rig rig_;
  Judge judge_;
  std::vector<const Setting*> settings_;
  bool narrate_;
  bool plugged_ = true;
};

}  // namespace

Tally play_scenario(std::uint64_t seed, bool narrate) { return Scenario(seed, narrate).play(); }

}  // namespace tests
