#include "tests/simulation/scenario.hpp"

#include <fmt/core.h>

#include "protocol/model/catalogue.hpp"
#include "tests/simulation/broker_stories.hpp"
#include "tests/simulation/promises.hpp"
#include "tests/simulation/troubles.hpp"
#include "tests/simulation/users.hpp"

namespace tests {
namespace {

using simulator::Random;

std::array<double*, 7> chances_of_loss(simulator::Quirks::Faults& faults) {
  return {&faults.stalled,   &faults.late,  &faults.lost_reply,    &faults.lost_request,
          &faults.truncated, &faults.noise, &faults.corrupt_status};
}

simulator::Quirks random_quirks(Random& random, const std::string& model, std::string& dialect) {
  simulator::Quirks quirks{.warm_up = random.milliseconds(8000, 20'000),
                           .cooling = random.milliseconds(8000, 20'000)};
  const double density = random.pick(std::array{0.05, 0.2, 0.5});
  static const std::vector<std::string> switches = simulator::dialect_switches();
  for (const std::string& name : switches) {
    if (random.chance(density)) {
      dialect += (dialect.empty() ? "" : ",") + name;
    }
  }
  simulator::apply_habits(quirks, *Household::model_named(model));
  simulator::apply_dialect(quirks, dialect);
  if (quirks.deaf_in_warm_up > Duration{}) {
    quirks.deaf_in_warm_up = random.milliseconds(1000, 60'000);
    quirks.warm_up = std::max(quirks.warm_up, quirks.deaf_in_warm_up);
  }
  // On a sound line the judge can ask for most.
  const double severity = random.pick(std::array{0.0, 0.0, 0.5, 1.0, 4.0});
  for (double* chance : chances_of_loss(quirks.faults)) {
    *chance *= severity;
  }
  return quirks;
}

const std::string& random_model(Random& random) {
  static const std::vector<std::string> names = protocol::built_in_model_names();
  return random.pick(names);
}

class Scenario {
 public:
  Scenario(std::uint64_t seed, bool narrate)
      : random_(seed),
        model_name_(random_model(random_)),
        quirks_(random_quirks(random_, model_name_, dialect_)),
        house_(model_name_, quirks_, random_.chance(0.6), seed),
        judge_(house_, narrate),
        users_(house_, judge_, random_),
        troubles_(house_, judge_, random_),
        stories_(house_, judge_, troubles_, random_) {
    for (const double* chance : chances_of_loss(quirks_.faults)) {
      judge_.excuses.noisy_line = judge_.excuses.noisy_line || *chance > 0;
    }
    house_.config.home_assistant.enabled = random_.chance(0.1);
    if (random_.chance(0.1)) {
      house_.config.projectors.front().timings.command_wait = 8s;
    }
    house_.config.mqtt.refuses_retained_commands = seed % 3 != 0;
    house_.broker.speaks_5 = random_.chance(0.7);
    house_.broker.replays_to_wildcards = random_.chance(0.85);
    house_.broker.limits.in_flight = random_.chance(0.1) ? 2 : 20;
    house_.broker.replay_delay = random_.chance(0.3) ? random_.milliseconds(1, 150) : Duration{};
    if (quirks_.silent_in_standby && seed % 2 == 0) {
      house_.config.projectors.front().silent_in_standby = true;
    }
    choose_actions();
  }

  Tally play() {
    judge_.say(fmt::format("{} {}, dialect: {}{}", model_name_,
                           protocol::to_text(house_.device.value(house_.model->status())), dialect_,
                           judge_.excuses.noisy_line ? "" : " (on a sound line)"));
    const bool has_hiccups = random_.chance(0.08);
    if (has_hiccups) {
      troubles_.begin_hiccups();
    }
    if (random_.chance(0.1)) {
      troubles_.upset_projector();
    }
    if (random_.chance(0.05)) {
      stories_.start_neighbour();
    }
    // An early 4100MP never replies.
    if (random_.chance(0.03)) {
      troubles_.break_cable(Cable::Fault::one_way, 2min);
    }
    troubles_.start_bridge();
    house_.run_for(random_.milliseconds(0, 3000));
    for (int events = random_.between(4, 20); events > 0; --events) {
      judge_.line.on_event();
      random_.pick(actions_)();
      house_.run_for(random_.milliseconds(0, random_.pick(std::array{5, 300, 3000, 10'000})));
      judge_.line.check_still_asking();
      judge_.target.check();
    }
    if (has_hiccups) {
      // Only a projector that is off leaves the bridge to find its hours in the store or on the
      // broker.
      users_.switch_off();
      house_.run_for(30s);
      if (judge_.topics.find_untruth().empty()) {
        troubles_.upgrade_bridge();
      } else {
        troubles_.restart_bridge();
      }
      house_.run_for(5s);
      troubles_.end_hiccups();
    }
    // Chance alone would rarely send ON to a lit projector while it refuses its status, least of
    // all one that the bridge has not yet seen to be lit.
    if (random_.chance(0.1)) {
      if (random_.chance(0.5)) {
        troubles_.restart_bridge();
      }
      troubles_.keep_projector_busy(random_.milliseconds(200, 8000));
      house_.run_for(random_.milliseconds(0, 5000));
      users_.switch_on();
    }
    // The same goes for one whose status cannot be read.
    if (random_.chance(0.1)) {
      troubles_.make_status_unreadable(random_.milliseconds(5000, 60'000));
      house_.run_for(random_.milliseconds(0, 20'000));
      users_.switch_on();
    }
    if (random_.chance(0.2)) {
      play_a_night();
    }
    settle();
    judge_.commands.check_all_answered();
    return judge_.commands.tally();
  }

 private:
  /// Most scenarios lack most kinds of trouble, so that each is also met without excuses.
  void choose_actions() {
    const auto add = [this](std::size_t weight, double chance,
                            const std::function<void()>& action) {
      actions_.insert(actions_.end(), random_.chance(chance) ? weight : 0, action);
    };
    add(12, 1, [this] { users_.send_something(); });
    add(2, 0.1, [this] { users_.switch_off_and_on(); });
    add(3, 0.5, [this] { users_.do_something_in_the_room(); });
    add(3, 0.4, [this] { troubles_.upset_projector(); });
    add(2, 0.05, [this] { troubles_.make_status_unreadable(random_.milliseconds(0, 40'000)); });
    add(2, 0.3, [this] { troubles_.upset_broker(); });
    add(2, 0.2, [this] { stories_.play_one(); });
    add(3, 0.4, [this] { troubles_.reload(); });
    add(2, 0.3, [this] { troubles_.restart_bridge(); });
  }

  /// Chance alone would rarely let the bridge learn the habits, and then lose sight of the lamp.
  void play_a_night() {
    for (int steps = random_.between(2, 5); steps > 0; --steps) {
      judge_.line.on_event();
      const bool lights = !protocol::is_lit(house_.device.phase()) && random_.chance(0.7);
      if (random_.chance(0.3)) {
        users_.press_on_remote(lights ? "ON" : "OFF");
      } else if (lights) {
        users_.switch_on();
      } else {
        users_.switch_off();
      }
      house_.run_for(random_.milliseconds(0, random_.pick(std::array{600, 8000, 150'000})));
      if (random_.chance(0.15)) {
        troubles_.restart_bridge();
      } else if (random_.chance(0.4)) {
        lose_sight_of_the_lamp();
      }
      house_.run_for(30s);
    }
  }

  void lose_sight_of_the_lamp() {
    const Duration length = random_.milliseconds(20'000, 200'000);
    if (random_.chance(0.25)) {
      troubles_.keep_projector_busy(length);
    } else {
      troubles_.break_cable(random_.chance(0.5) ? Cable::Fault::pulled : Cable::Fault::one_way,
                            length);
    }
    house_.run_for(length / 4);
    if (random_.chance(0.5)) {
      users_.press_on_remote("ON");
    }
    house_.run_for(length / 4);
    if (random_.chance(0.5)) {
      users_.switch_on();
    }
    house_.run_for(length / 2);
  }

  bool is_busy() {
    house_.device.advance(house_.now());
    const Phase phase = house_.device.phase();
    return house_.unit().engine().pending_commands() > 0 || phase == Phase::warming_up ||
           phase == Phase::cooling || judge_.excuses.broker.touched_since(house_.now()) ||
           judge_.excuses.projector.touched_since(house_.now() + 10s);
  }

  void settle() {
    judge_.say("the faults stop");
    house_.quirks.faults = {};
    for (const Time limit = house_.now() + 10min; is_busy(); house_.run_for(1s)) {
      require(promise::one_result, house_.now() < limit, "a command never ends");
      judge_.target.check();
    }
    // Replies that were lost by chance may have made the bridge ask less often.
    const Time limit = house_.now() + (judge_.excuses.noisy_line ? 6min : 3min);
    house_.run_for(house_.quirks.ignored_reads.empty() ? 11s : 30s);
    while (true) {
      judge_.line.check_still_asking();
      judge_.target.check();
      house_.device.advance(house_.now());
      const std::string untruth = judge_.topics.find_untruth();
      if (untruth.empty()) {
        return;
      }
      require(promise::topics_settle, house_.now() < limit, untruth.c_str());
      house_.run_for(10s);
    }
  }

  Random random_;
  std::string model_name_;
  std::string dialect_;
  simulator::Quirks quirks_;
  Household house_;
  Judge judge_;
  Users users_;
  Troubles troubles_;
  BrokerStories stories_;
  std::vector<std::function<void()>> actions_;
};

}  // namespace

Tally play_scenario(std::uint64_t seed, bool narrate) { return Scenario(seed, narrate).play(); }

}  // namespace tests
