#include "tests/simulation/users.hpp"

#include <fmt/core.h>

namespace tests {

using protocol::Role;
using protocol::Type;

Users::Users(Household& house, Judge& judge, simulator::Random& random)
    : house_(house), judge_(judge), random_(random) {
  for (const Setting& setting : house.model->settings) {
    if (setting.writable() && !setting.is_own() && setting.guard == protocol::Guard::none &&
        setting.role != Role::power) {
      const std::size_t weight = setting.type == Type::key           ? 8
                                 : setting.fast || setting.stepped() ? 3
                                                                     : 1;
      settings_.insert(settings_.end(), weight, &setting);
    }
  }
}

std::string Users::absolute_value(const Setting& setting) {
  if (setting.type != Type::number) {
    const protocol::Option& option = random_.pick(setting.options);
    return option.read_only ? absolute_value(setting) : option.label;
  }
  const protocol::Range range = setting.stepped() ? protocol::Range{std::max(setting.range.min, -4),
                                                                    std::min(setting.range.max, 4)}
                                                  : setting.range;
  return std::to_string(range.min +
                        random_.between(0, (range.max - range.min) / setting.step) * setting.step);
}

CommandJudge::Wish Users::wish_for(const Setting& setting) {
  if (setting.type == Type::on_off && random_.chance(0.15)) {
    return {&setting, "TOGGLE"};
  }
  if (setting.type == Type::number && random_.chance(0.2)) {
    return {&setting, random_.chance(0.5) ? "up" : "down"};
  }
  return {&setting, absolute_value(setting)};
}

void Users::send(CommandJudge::Wish wish) {
  const bool flagged = wish.has_retain_flag;
  const std::string member = fmt::format(R"("{}":"{}")", wish.setting->name, wish.value);
  const std::string payload =
      fmt::format(R"({{{},"transaction":{}}})", member, judge_.commands.expect(std::move(wish)));
  judge_.say((flagged ? "retained command " : "command ") + payload);
  house_.broker.publish({house_.topic("set"), payload, flagged});
  house_.run_for({});
}

/// A scene as Home Assistant sends it: one message for each part, in any order.
void Users::send_burst() {
  const int count = random_.between(2, 4);
  const int place_of_power = random_.between(0, count - 1);
  const int longest_gap = random_.pick(std::array{0, 20, 600});
  for (int place = 0; place < count; ++place) {
    send(place == place_of_power
             ? CommandJudge::Wish{&house_.model->power(), random_.chance(0.75) ? "ON" : "OFF"}
             : wish_for(*random_.pick(settings_)));
    house_.run_for(random_.milliseconds(0, longest_gap));
  }
}

void Users::send_something() {
  const Setting& setting = *random_.pick(settings_);
  const int dice = random_.between(1, 100);
  if (dice <= 52) {
    send(wish_for(setting));
  } else if (dice <= 57) {
    for (int move = 0; move < 6; ++move, house_.run_for(10ms)) {
      send(wish_for(setting));
    }
  } else if (dice <= 77) {
    send(wish_for(house_.model->power()));
  } else if (dice <= 91) {
    send_burst();
  } else if (dice <= 94) {
    send({&setting, "nonsense", false});
  } else if (dice <= 97) {
    send({&house_.model->power(), random_.chance(0.5) ? "ON" : "OFF", true, true});
  } else {
    judge_.say("get");
    house_.broker.publish({house_.topic("get"), "all"});
  }
}

void Users::switch_off_and_on() {
  for (const char* value : {"OFF", "ON"}) {
    send({&house_.model->power(), value});
    house_.run_for(28s);
  }
}

void Users::switch_on() { send({&house_.model->power(), "ON"}); }

void Users::switch_off() { send({&house_.model->power(), "OFF"}); }

void Users::press_on_remote(std::string_view power) { use_remote(house_.model->power(), power); }

void Users::use_remote(const Setting& setting, std::string_view value) {
  judge_.say(fmt::format("remote: {} {}", setting.name, value));
  judge_.truth.note_interference(setting);
  house_.device.use_remote(protocol::parse_command(*house_.model, setting, value, {}),
                           house_.now());
}

void Users::do_something_in_the_room() {
  const Setting* source = house_.model->with_role(Role::source);
  const int dice = random_.between(1, 100);
  house_.device.advance(house_.now());
  if (dice <= 60) {
    if (const Setting& setting = *random_.pick(settings_); setting.has_state()) {
      use_remote(setting, absolute_value(setting));
    }
  } else if (dice <= 85) {
    press_on_remote(absolute_value(house_.model->power()));
  } else if (dice <= 95 && source != nullptr) {
    judge_.say("the signal comes or goes");
    judge_.truth.note_interference(*source);
    house_.device.set_signal(random_.chance(0.5));
  } else if (house_.model->status().short_replies.bare_values.empty()) {
    // No source says what a bare status is in power saving.
    judge_.say("power saving");
    judge_.truth.note_interference(house_.model->power());
    house_.device.doze(house_.now());
  }
}

}  // namespace tests
