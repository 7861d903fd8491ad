#include "tests/simulation/target_judge.hpp"

#include <fmt/core.h>

#include "tests/simulation/promises.hpp"

namespace tests {
namespace {

/// A member of a flat JSON object, as text; empty if it is null or absent. Parsing each message
/// would double the time that a scenario takes.
std::string member_of(const std::string& object, const std::string& name) {
  const std::size_t key = object.find('"' + name + "\":");
  if (key == std::string::npos) {
    return "";
  }
  const std::size_t start = key + name.size() + 3;
  if (object[start] == '"') {
    return object.substr(start + 1, object.find('"', start + 1) - start - 1);
  }
  return object[start] == 'n' ? ""
                              : object.substr(start, object.find_first_of(",}", start) - start);
}

}  // namespace

std::string TargetJudge::target_of(const Setting& setting) const {
  return member_of(target_, setting.name);
}

std::string TargetJudge::state_of(const Setting& setting) const {
  return member_of(state_, setting.name);
}

void TargetJudge::on_sent(const Message& message) {
  last_sent_ = house_.now();
  if (message.payload.empty()) {
    return;
  }
  const Setting& power = house_.model->power();
  if (message.topic.ends_with("/cinema/state")) {
    const bool was_known = !state_of(power).empty();
    state_ = message.payload;
    last_known_power_ = state_of(power).empty() ? last_known_power_ : state_of(power);
    if (was_known || !state_of(power).empty()) {
      power_known_until_ = excuses_.publishing.reaches_back_to(house_.now());
    }
  } else if (message.topic.ends_with("/target/cinema")) {
    const std::string earlier_power = target_of(power);
    target_ = message.payload;
    if (!excuses_.publishing.touched_since(house_.now())) {
      check_hold(earlier_power);
      follow_commands();
    }
  }
}

void TargetJudge::on_process_ended() {
  target_.clear();
  state_.clear();
  shown_.clear();
  power_known_until_ = base::long_ago;
}

void TargetJudge::check_hold(const std::string& earlier_power) const {
  const Setting& power = house_.model->power();
  if (earlier_power.empty() || !target_of(power).empty() ||
      (last_known_power_ != "ON" &&
       (excuses_.noisy_line || protocol::is_lit(house_.device.phase()) ||
        !witness_.must_think_it_out()))) {
    return;
  }
  const Duration hold = house_.config.projectors.front().timings.outage_hold;
  // The ON that it showed has failed, and OFF can no longer be held.
  if (witness_.last_power_on() > house_.now() - hold && witness_.unanswered() > 0) {
    return;
  }
  require(promise::target_is_steady,
          state_of(power).empty() && power_known_until_ <= house_.now() - hold + 1s,
          "power became unknown in a short outage");
}

void TargetJudge::follow_commands() {
  const std::string status = state_of(house_.model->status());
  for (const auto& [setting, wish] : commands_.last_open_wishes()) {
    const bool shows = target_of(*setting) == wish.value;
    const auto shown = shown_.find(setting);
    if (shown != shown_.end() && shown->second.transaction == wish.transaction) {
      if (shows && shown->second.has_left) {
        convict(promise::target_is_steady,
                fmt::format("{} left {} and came back to it", setting->name, wish.value));
      }
      shown->second.has_left = !shows;
    } else if (shows && state_of(*setting) != wish.value && !wish.value.empty() && status != "on" &&
               !status.empty()) {
      shown_[setting] = {wish.transaction};
    }
  }
}

void TargetJudge::check_off() const {
  if (!protocol::is_lit(house_.device.phase()) || !witness_.must_suspect_lit() ||
      excuses_.publishing.touched_since(house_.now())) {
    return;
  }
  require(promise::off_is_true,
          target_of(house_.model->power()) != "OFF" || commands_.power_is_asked("OFF"),
          "the target says OFF while the lamp burns");
}

void TargetJudge::check() const {
  if (excuses_.publishing.touched_since(house_.now()) || last_sent_ > house_.now() - 50ms) {
    return;
  }
  const auto wishes = commands_.last_open_wishes();
  const std::string status = state_of(house_.model->status());
  for (const Setting& setting : house_.model->settings) {
    if (!protocol::Target::includes(setting)) {
      continue;
    }
    const auto wish = wishes.find(&setting);
    const bool waits =
        status == "warming_up" || (status == "cooling" && setting.role == protocol::Role::power);
    const std::string expected = wish == wishes.end() ? state_of(setting)
                                 : waits              ? wish->second.value
                                                      : "";
    if (!expected.empty() && target_of(setting) != expected &&
        (wish != wishes.end() || !commands_.may_be_sending_again(setting, target_of(setting)))) {
      convict(promise::target_is_true, fmt::format("the target of {} is \"{}\" instead of {}",
                                                   setting.name, target_of(setting), expected));
    }
  }
}

}  // namespace tests
