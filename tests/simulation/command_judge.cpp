#include "tests/simulation/command_judge.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "base/json.hpp"
#include "protocol/engine/scene_order.hpp"
#include "tests/simulation/promises.hpp"

namespace tests {
namespace {

using protocol::Code;
using protocol::Role;
using protocol::Status;
using protocol::to_text;
using protocol::Type;

/// The wait for a late reply, and then two readings that agree.
constexpr Duration status_recovery = 6s;
/// Commands that arrive this close together are one scene.
constexpr Duration scene_gap = 500ms;

std::size_t transaction_in(const std::string& payload) {
  constexpr std::string_view key = R"("transaction":)";
  return std::stoul(payload.substr(payload.rfind(key) + key.size()));
}

Status status_named(const std::string& name) {
  for (std::size_t index = 0; index < Tally().size(); ++index) {
    if (to_string(static_cast<Status>(index)) == name) {
      return static_cast<Status>(index);
    }
  }
  convict(promise::one_result, "a result with the status " + name);
}

Value value_in(const base::Json& json) {
  return json.is_number() ? Value(json.get<int>())
         : json.is_null() ? Value{}
                          : Value(json.get<std::string>());
}

const Setting* stepped_by(const protocol::Model& model, Code code) {
  for (const Setting& setting : model.settings) {
    if (setting.step_up == code || setting.step_down == code) {
      return &setting;
    }
  }
  return nullptr;
}

}  // namespace

bool CommandJudge::Case::uses(Code code) const {
  const protocol::Option* option = setting->find_option(value);
  // Power is read back through the status, and must outlast a damaged reading of that.
  return (code == setting->read && setting->role != Role::power) || code == setting->write ||
         code == setting->step_up || code == setting->step_down ||
         (option != nullptr && code == option->command) ||
         (is_relative() && std::ranges::any_of(setting->options, [code](const auto& either) {
            return code == either.command;
          }));
}

bool CommandJudge::Case::is_relative() const {
  return value == "TOGGLE" || (setting->type == Type::number && (value == "up" || value == "down"));
}

std::size_t CommandJudge::expect(Wish wish) {
  cases_.push_back({std::move(wish), excuses_.broker.touched_since(house_.now())});
  return cases_.size() - 1;
}

void CommandJudge::on_delivered(const Message& command) {
  Case& delivered = cases_.at(transaction_in(command.payload));
  delivered.delivered = house_.now();
  delivered.found_it_known_off = witness_.must_take_silence_for_off();
  // The bridge may have yet to subscribe anew after a reload, or may have fallen back to 3.1.1.
  const bool is_settled = !excuses_.publishing.touched_since(house_.now());
  const bool shows_flag = delivered.has_retain_flag && house_.broker.speaks_5;
  const bool refuses = house_.config.mqtt.refuses_retained_commands;
  delivered.may_be_rejected = shows_flag && (refuses || !is_settled);
  delivered.must_be_rejected = shows_flag && refuses && is_settled;
  // Just after a subscription, the flag marks a replay.
  delivered.may_go_unanswered = delivered.may_go_unanswered || (command.retained && !is_settled);
  if (delivered.may_go_unanswered && command.retained) {
    truth_.note_interference(*delivered.setting);
  }
}

void CommandJudge::on_line_fault(Code code) {
  const Time now = house_.now();
  for (Case& command : cases_) {
    if (command.delivered && !command.ended && command.uses(code)) {
      command.met_line_fault = true;
    }
  }
  // A command is not sent until the status is known. One lost reading is no reason to give it up.
  if (code != house_.model->status().read && last_status_faults_[0] >= now - 2s) {
    status_unreadable_.extend(now, status_recovery);
  } else if (code == house_.model->status().read) {
    if (last_status_faults_[0] >= now - status_recovery) {
      status_unreadable_.extend(now, status_recovery);
    }
    if (last_status_faults_[1] >= now - 2 * status_recovery) {
      status_stays_unreadable_.extend(now, 2 * status_recovery);
    }
    last_status_faults_ = {now, last_status_faults_[0]};
  }
  if (code == house_.model->power().options.back().command) {
    last_power_on_fault_ = now;
  }
}

void CommandJudge::on_result_sent(const std::string& payload) {
  Case& command = cases_.at(transaction_in(payload));
  require(promise::no_stale_command, command.delivered.has_value(), "a replayed command was taken");
  const base::Json result = base::Json::parse(payload);
  const Status status = status_named(result["status"]);
  if (command.status) {
    require(promise::one_result,
            command.status == status && excuses_.broker.touched_since(*command.ended),
            "a second result");
    return;
  }
  require(promise::one_result, (status == Status::ok) == result["error"].is_null(),
          "an error that does not match the status");
  const std::string reason = result["reason"].is_null() ? "" : result["reason"];
  require(promise::one_result, status == protocol::status_of(protocol::parse_reason(reason)),
          "a reason that does not match the status");
  house_.device.advance(house_.now());
  command.status = status;
  command.ended = house_.now();
  ++tally_.at(static_cast<std::size_t>(status));
  require(promise::no_stale_command, !command.must_be_rejected || status == Status::rejected,
          "a command with the retain flag was taken");
  if (!has_reason(command)) {
    convict(promise::no_needless_failure, fmt::format("no reason for {}", payload));
  }
  if (command.setting->type == Type::key) {
    check_presses(command);
  } else if (status == Status::ok) {
    check_ok(command, value_in(result["value"]));
  }
  note_unconfirmed_change(command);
}

void CommandJudge::on_result_received(const std::string& payload) {
  cases_.at(transaction_in(payload)).result_arrived = true;
}

void CommandJudge::on_process_ending(bool cleanly) {
  process_is_ending_ = true;
  for (Case& command : cases_) {
    if (!cleanly || !command.delivered) {
      command.may_go_unanswered = true;
    }
  }
}

void CommandJudge::on_process_ended() {
  process_is_ending_ = false;
  for (Case& command : cases_) {
    if (command.delivered && !command.ended) {
      command.ended = house_.now();
      truth_.note_interference(*command.setting);
    }
  }
}

template <class Predicate>
bool CommandJudge::any_power_command(Predicate matches) const {
  return std::any_of(cases_.begin(), cases_.end(), [&](const Case& other) {
    return other.setting->role == Role::power && other.is_valid && other.delivered &&
           matches(other);
  });
}

bool CommandJudge::power_is_asked(std::string_view value) const {
  return any_power_command([&](const Case& power) {
    return !power.ended && (power.value == value || power.is_relative());
  });
}

bool CommandJudge::may_switch_off_since(Time since) const {
  return any_power_command([&](const Case& power) {
    return power.value != "ON" && power.ended.value_or(base::never) >= since;
  });
}

std::map<const Setting*, CommandJudge::OpenWish> CommandJudge::last_open_wishes() const {
  std::map<const Setting*, OpenWish> wishes;
  for (std::size_t transaction = 0; transaction < cases_.size(); ++transaction) {
    const Case& command = cases_[transaction];
    if (command.is_valid && command.delivered && !command.ended) {
      const bool is_certain = !command.is_relative() && !command.may_go_unanswered;
      wishes[command.setting] = {transaction, is_certain ? command.value : ""};
    }
  }
  return wishes;
}

bool CommandJudge::may_be_sending_again(const Setting& setting, const std::string& value) const {
  const auto followed = [this](const Case& earlier) {
    return std::any_of(&earlier + 1, cases_.data() + cases_.size(), [&](const Case& later) {
      return protocol::affects_other_settings(*later.setting) && later.delivered &&
             *later.delivered <= *earlier.delivered + scene_gap &&
             later.ended.value_or(base::never) >= house_.now() - 3 * oldest_reading;
    });
  };
  return std::ranges::any_of(cases_, [&](const Case& command) {
    return command.setting == &setting && command.value == value && command.status == Status::ok &&
           followed(command);
  });
}

void CommandJudge::check_ok(const Case& command, const Value& value) const {
  const Setting& setting = *command.setting;
  const Time asked = *command.delivered - oldest_reading -
                     (setting.role == Role::power ? house_.quirks.cooling_shows_after : Duration{});
  if (setting.role == Role::power && truth_.mistaken_for_standby_since(asked)) {
    return;
  }
  const bool disturbed = truth_.disturbed_since(setting, asked);
  const Time done = std::max(asked, excuses_.broker.reaches_back_to(house_.now()));
  require(promise::ok_is_true, command.is_relative() || to_text(value) == command.value,
          "ok for another value");
  // Without a signal, even the simulator's own account of the source is "No source".
  if (!truth_.held_since(setting, value, disturbed ? asked : done) &&
      !truth_.held_since(setting, Value{}, done)) {
    convict(promise::ok_is_true, fmt::format("ok for {} = {}, but it is {}", setting.name,
                                             to_text(value), to_text(truth_.value(setting))));
  }
  require(promise::ok_is_true,
          setting.role != Role::power || disturbed || done < house_.now() ||
              house_.device.phase() != Phase::power_saving,
          "ok for power, but it is in power saving");
}

void CommandJudge::check_presses(const Case& command) const {
  const protocol::Option* key = command.setting->find_option(command.value);
  if (key == nullptr || stepped_by(*house_.model, *key->command) != nullptr) {
    return;
  }
  int fewest = 0;
  int most = 0;
  for (const Case& other : cases_) {
    if (other.setting == command.setting && other.value == command.value && other.delivered) {
      fewest += other.status == Status::ok ? 1 : 0;
      most += !other.status || other.status == Status::ok || other.status == Status::failed ? 1 : 0;
    }
  }
  const auto& executed = house_.device.executed();
  const int presses = executed.contains(*key->command) ? executed.at(*key->command) : 0;
  require(promise::nothing_unasked, presses <= most, "a key was pressed twice");
  require(promise::ok_is_true, presses >= fewest, "ok for a key that was not pressed");
}

/// Where readings lag, a change that nothing confirmed hides from the next command for a moment,
/// just as one made with the remote does.
void CommandJudge::note_unconfirmed_change(const Case& command) {
  const Duration lag = command.setting->role == Role::power ? house_.quirks.cooling_shows_after
                                                            : house_.quirks.read_back_lag;
  if (lag == Duration{} || !command.is_valid) {
    return;
  }
  if (command.status == Status::failed) {
    truth_.note_interference(*command.setting);
  }
  if (command.setting->type == Type::key) {
    const Code code = *command.setting->find_option(command.value)->command;
    if (const Setting* stepped = stepped_by(*house_.model, code)) {
      truth_.note_interference(*stepped);
    }
  }
}

/// It does not apply to every input, or needs a read that this firmware will not do.
bool CommandJudge::is_beyond_firmware(const Case& command) const {
  const Setting& setting = *command.setting;
  const bool unreadable = !setting.read || house_.quirks.missing_codes.contains(*setting.read) ||
                          house_.quirks.ignored_reads.contains(*setting.read);
  return setting.needs != protocol::Needs::nothing ||
         (setting.has_state() && unreadable && (setting.stepped() || command.is_relative()));
}

bool CommandJudge::may_be_refused(const Case& command) const {
  const Time delivered = *command.delivered;
  if (command.setting->role == Role::power) {
    return false;
  }
  if (is_beyond_firmware(command)) {
    return true;
  }
  const Duration scene_wait = house_.config.projectors.front().timings.scene_wait;
  const bool came_with_on = any_power_command([&](const Case& power) {
    return power.value == "ON" &&
           *power.delivered<delivered + scene_wait&& * power.delivered> delivered - scene_wait &&
           (!power.status || power.status == Status::ok) && !power.may_go_unanswered;
  });
  const Time lately = delivered - oldest_reading - house_.quirks.cooling_shows_after;
  return !truth_.on_ever_since(lately) && (!came_with_on || may_switch_off_since(lately));
}

/// A projector that is deaf in a warm-up whose start the bridge did not see looks unplugged. So
/// does one whose status is a bare byte, as 02 alone means an unknown command.
bool CommandJudge::may_have_missed_warm_up(Time lately) const {
  const simulator::Quirks& quirks = house_.quirks;
  const bool has_bare_status =
      quirks.short_replies && !house_.model->status().short_replies.bare_values.empty();
  const Time began =
      lately - std::max(quirks.deaf_in_warm_up, has_bare_status ? quirks.warm_up : Duration{});
  return began < lately && truth_.held_since(house_.model->status(), "warming_up", lately) &&
         (truth_.disturbed_since(house_.model->power(), began) ||
          excuses_.projector.touched_since(began) || status_unreadable_.touched_since(began) ||
          last_power_on_fault_ >= began);
}

/// A projector that hides its standby or its cooling looks just like a pulled cable.
bool CommandJudge::may_fail_in_silence(const Case& command) const {
  const simulator::Quirks& quirks = house_.quirks;
  const Time lately = *command.delivered - oldest_reading;
  const bool hides_standby = (quirks.silent_in_standby || quirks.refuses_status_in_standby) &&
                             truth_.held_since(house_.model->status(), "standby", lately);
  const bool hides_cooling =
      quirks.silent_in_cooling && truth_.held_since(house_.model->status(), "cooling", lately);
  if (command.setting->role != Role::power || command.is_relative()) {
    return hides_standby || hides_cooling;
  }
  if (command.value == "OFF") {
    return (hides_standby || hides_cooling) && !witness_.must_take_silence_for_off();
  }
  // An earlier Power On may have lit a projector that never answers.
  const bool may_be_repeat = !witness_.must_have_answered() &&
                             witness_.last_power_on() >= *command.delivered - 2min - 2s &&
                             witness_.last_power_on() < *command.delivered;
  return (hides_cooling && !command.found_it_known_off) || (hides_standby && may_be_repeat);
}

bool CommandJudge::may_fail(const Case& command) const {
  const Setting& setting = *command.setting;
  const simulator::Quirks& quirks = house_.quirks;
  const bool read_is_ignored = setting.read && quirks.ignored_reads.contains(*setting.read);
  // Nothing tells a key that met a deaf moment from one whose reply was lost.
  const bool met_deafness = !setting.read && quirks.deaf_after_source > Duration{};
  const Spell& unreadable =
      setting.role == Role::power ? status_stays_unreadable_ : status_unreadable_;
  return is_beyond_firmware(command) || read_is_ignored || met_deafness ||
         may_fail_in_silence(command) ||
         may_have_missed_warm_up(*command.delivered - oldest_reading) ||
         unreadable.touched_since(*command.delivered);
}

bool CommandJudge::has_reason(const Case& command) const {
  const Time delivered = *command.delivered;
  const protocol::Timings& timings = house_.config.projectors.front().timings;
  const Status status = *command.status;
  if (!command.is_valid) {
    return status == Status::rejected;
  }
  switch (status) {
    case Status::ok: return true;
    case Status::rejected:
      // A read that is late five times in a row counts as missing until it is next answered.
      return command.may_be_rejected ||
             (command.is_relative() && (is_beyond_firmware(command) || command.met_line_fault));
    case Status::expired: return house_.now() - delivered >= timings.command_wait;
    case Status::superseded:
      return may_switch_off_since(delivered - timings.scene_wait) ||
             std::any_of(&command + 1, cases_.data() + cases_.size(), [&](const Case& later) {
               return later.setting == command.setting && later.delivered;
             });
    default: break;
  }
  const Time lately = delivered - oldest_reading - house_.quirks.cooling_shows_after;
  if (process_is_ending_ || command.met_line_fault || excuses_.projector.touched_since(delivered) ||
      truth_.disturbed_since(*command.setting, lately)) {
    return true;
  }
  return status == Status::refused ? may_be_refused(command) : may_fail(command);
}

void CommandJudge::check_all_answered() const {
  for (const Case& command : cases_) {
    if (!command.may_go_unanswered && !command.result_arrived &&
        (command.delivered || !command.may_get_lost)) {
      convict(promise::one_result,
              fmt::format("no result for {} {}", command.setting->name, command.value));
    }
  }
}

}  // namespace tests
