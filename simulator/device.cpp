#include "simulator/device.hpp"

#include <algorithm>

namespace simulator {
namespace {

using namespace std::chrono_literals;
using protocol::Byte;
using protocol::Type;
using protocol::Value;

constexpr Duration on_screen_time = 4s;

int raw_of_option(const Setting& setting, std::size_t index) {
  return setting.options[index].value.value_or(static_cast<Byte>(index));
}

std::optional<std::size_t> option_with_raw(const Setting& setting, int raw) {
  for (std::size_t index = 0; index < setting.options.size(); ++index) {
    if (raw_of_option(setting, index) == raw) {
      return index;
    }
  }
  return std::nullopt;
}

int factory_value(const Setting& setting) {
  static const std::map<std::string, int> plausible{{"lamp_hours", 800}, {"operating_hours", 1234},
                                                    {"h_frequency", 67}, {"v_frequency", 60},
                                                    {"power_saving", 0}, {"speaker", 1}};
  if (const auto found = plausible.find(setting.name); found != plausible.end()) {
    return found->second;
  }
  if (!setting.options.empty()) {
    return raw_of_option(setting, 0);
  }
  const protocol::Range range = setting.range;
  return range.min < 0 ? std::min(0, range.max)
                       : range.min + (range.max - range.min) / setting.step / 2 * setting.step;
}

}  // namespace

Device::Device(const protocol::Model& model, const Quirks& quirks, bool on)
    : model_(model),
      quirks_(quirks),
      status_(model.at("status")),
      source_(model.find("source")),
      slots_(model.settings.size()),
      phase_(on ? Phase::on : Phase::standby) {
  using Kind = Operation::Kind;
  for (const Setting& setting : model.settings) {
    slot(setting).raw = factory_value(setting);
    if (setting.read) {
      operations_.insert({*setting.read, {Kind::read, &setting}});
    }
    if (setting.write) {
      operations_[*setting.write] = {Kind::write, &setting};
    }
    if (setting.step_up) {
      operations_[*setting.step_up] = {Kind::step_up, &setting};
    }
    if (setting.step_down) {
      operations_[*setting.step_down] = {Kind::step_down, &setting};
    }
    for (std::size_t index = 0; index < setting.options.size(); ++index) {
      if (const auto code = setting.options[index].command) {
        operations_.insert(
            {*code, {setting.type == Type::key ? Kind::press : Kind::select, &setting, index}});
      }
    }
  }
}

Device::Slot& Device::slot(const Setting& setting) {
  return slots_[static_cast<std::size_t>(&setting - model_.settings.data())];
}

int Device::raw(const Setting& setting) const {
  if (setting.read == status_.read) {
    return raw_of_option(status_, static_cast<std::size_t>(phase_));
  }
  const Setting& holder = setting.read ? *model_.read_by(*setting.read) : setting;
  return slots_[static_cast<std::size_t>(&holder - model_.settings.data())].raw;
}

void Device::store(const Setting& setting, int raw, Time now) {
  Slot& held = slot(setting);
  if (now == protocol::long_ago) {
    held.still_showing.clear();
  } else if (quirks_.read_back_lag > Duration{}) {
    held.still_showing.emplace_back(now + quirks_.read_back_lag, held.raw);
  }
  held.raw = raw;
  on_change();
}

void Device::reset(bool live_only) {
  for (const Setting& setting : model_.settings) {
    if (setting.has_state() && setting.writable() &&
        (!live_only || (setting.live && &setting != source_))) {
      store(setting, factory_value(setting), protocol::long_ago);
    }
  }
}

void Device::enter(Phase phase, Time now) {
  phase_ = phase;
  phase_ends_ = phase == Phase::warming_up ? now + quirks_.warm_up
                : phase == Phase::cooling  ? now + quirks_.cooling
                                           : protocol::never;
  prompt_until_ = deaf_until_ = protocol::long_ago;
  if (phase == Phase::warming_up) {
    reset(true);
  }
  on_change();
}

void Device::advance(Time now) {
  if (now >= phase_ends_) {
    enter(phase_ == Phase::warming_up ? Phase::on : Phase::standby, phase_ends_);
  }
}

bool Device::answers(Time now) const {
  const bool asleep = quirks_.silent_in_standby && phase_ == Phase::standby;
  return mains_ && now >= deaf_until_ && !asleep;
}

std::optional<std::size_t> Device::value_size(Code code) const {
  const auto found = operations_.find(code);
  if (found == operations_.end()) {
    return std::nullopt;
  }
  const auto& [kind, setting, option] = found->second;
  return kind == Operation::Kind::write && setting->type != Type::action ? setting->size.max : 0;
}

Device::Response Device::execute(Code code, ByteView value, Time now) {
  advance(now);
  if (!mains_ || now < deaf_until_) {
    return {};
  }
  if (value_size(code) != value.size() || quirks_.missing_codes.contains(code)) {
    return {Answer::unknown_command};
  }
  const Operation& operation = operations_.at(code);
  if (operation.kind == Operation::Kind::read) {
    return read(*operation.setting, now);
  }
  if (!operate(operation, value, now)) {
    return {Answer::refused};
  }
  ++executed_[code];
  return {Answer::accepted};
}

bool Device::applies_to_input(const Setting& setting) const {
  if (source_ == nullptr) {
    return true;
  }
  const auto index = option_with_raw(*source_, raw(*source_));
  const std::string input = index ? source_->options[*index].label : "";
  if (setting.name.ends_with("_position")) {
    return input.starts_with("VGA");
  }
  if (setting.name == "tint") {
    return input == "S-Video" || input == "Composite" || input == "CVBS";
  }
  return signal_ || !(setting.name.ends_with("_frequency") || setting.name.ends_with("_polarity"));
}

Bytes Device::encode(const Setting& setting, int raw) const {
  if (setting.type == Type::text) {
    Bytes text{'M', '0', 'R', '0', '0', '1'};
    text.resize(static_cast<std::size_t>(setting.size.min), ' ');
    return text;
  }
  if (source_ != nullptr && setting.read == source_->read && !signal_) {
    raw = source_->none.value_or(0);
  }
  Bytes bytes{static_cast<Byte>(raw)};
  if ((quirks_.wide_frequencies ? setting.size.max : setting.size.min) == 2) {
    bytes.push_back(static_cast<Byte>(raw >> 8));
  }
  return bytes;
}

Device::Response Device::read(const Setting& setting, Time now) {
  if (setting.read == status_.read) {
    return {Answer::accepted, encode(status_, raw(status_))};
  }
  const bool awake = phase_ == Phase::on ||
                     (quirks_.reads_in_standby && phase_ == Phase::standby && !setting.live);
  if (!awake || !applies_to_input(setting)) {
    return {Answer::refused};
  }
  Slot& held = slot(setting);
  std::erase_if(held.still_showing, [now](const auto& old) { return old.first <= now; });
  return {
      Answer::accepted,
      encode(setting, held.still_showing.empty() ? held.raw : held.still_showing.front().second)};
}

bool Device::operate(const Operation& operation, ByteView value, Time now) {
  const Setting& setting = *operation.setting;
  if (setting.name == "power") {
    return power(operation.option == 1, now);
  }
  if (phase_ != Phase::on || !applies_to_input(setting)) {
    return false;
  }
  switch (operation.kind) {
    case Operation::Kind::write: return write(setting, value, now);
    case Operation::Kind::select:
      store(setting, raw_of_option(setting, operation.option), now);
      if (&setting == source_) {
        deaf_until_ = now + quirks_.deaf_after_source;
      }
      break;
    case Operation::Kind::step_up: step(setting, 1, now); break;
    case Operation::Kind::step_down: step(setting, -1, now); break;
    default: break;
  }
  return true;
}

bool Device::power(bool on, Time now) {
  if (phase_ == Phase::warming_up || phase_ == Phase::cooling) {
    return false;
  }
  if (on) {
    if (phase_ != Phase::on) {
      enter(Phase::warming_up, now);
    } else if (quirks_.power_toggles) {
      enter(Phase::cooling, now);
    }
  } else if (phase_ == Phase::on && quirks_.power_off_prompts && now >= prompt_until_) {
    prompt_until_ = now + on_screen_time;
  } else if (phase_ != Phase::standby) {
    enter(phase_ == Phase::on ? Phase::cooling : Phase::standby, now);
  }
  return true;
}

bool Device::write(const Setting& setting, ByteView value, Time now) {
  if (setting.type == Type::action) {
    if (setting.guard == protocol::Guard::factory_reset) {
      reset(false);
    }
    return true;
  }
  if (setting.type == Type::secret) {
    if (value.size() < password_.size() ||
        !std::equal(password_.begin(), password_.end(), value.begin())) {
      return false;
    }
    std::copy(value.end() - std::ssize(password_), value.end(), password_.begin());
    return true;
  }
  const auto decoded = setting.decode(value);
  if (!decoded) {
    return false;
  }
  const int* number = std::get_if<int>(&*decoded);
  if (number != nullptr && !setting.range.contains(*number)) {
    return false;
  }
  store(setting, number != nullptr ? *number : value[0], now);
  return true;
}

void Device::step(const Setting& setting, int direction, Time now) {
  if (setting.type == Type::number) {
    store(setting, std::clamp(raw(setting) + direction, setting.range.min, setting.range.max), now);
    return;
  }
  const bool showing = mode_on_screen_.first == &setting && now < mode_on_screen_.second;
  mode_on_screen_ = {&setting, now + on_screen_time};
  if (quirks_.first_press_only_shows && !showing) {
    return;
  }
  const std::size_t next =
      (option_with_raw(setting, raw(setting)).value_or(0) + 1) % setting.options.size();
  store(setting, raw_of_option(setting, next), now);
}

void Device::use_remote(const protocol::Command& command, Time now) {
  advance(now);
  const Setting& setting = *command.setting;
  if (!mains_) {
    return;
  }
  if (command.is_power()) {
    const bool on = command.toggle ? phase_ != Phase::on : command.value == Value("ON");
    if (on && (phase_ == Phase::standby || phase_ == Phase::power_saving)) {
      enter(Phase::warming_up, now);
    }
    if (!on && phase_ == Phase::on) {
      enter(Phase::cooling, now);
    }
  } else if (phase_ != Phase::on) {
    return;
  } else if (command.toggle) {
    store(setting, raw_of_option(setting, value(setting) == Value("ON") ? 0 : 1), now);
  } else if (const int* number = std::get_if<int>(&command.value)) {
    store(setting, *number, now);
  } else if (const auto* option = setting.find_option(protocol::to_text(command.value))) {
    store(setting,
          raw_of_option(setting, static_cast<std::size_t>(option - setting.options.data())), now);
  }
}

void Device::set_mains(bool present, Time now) {
  mains_ = present;
  if (!present) {
    enter(Phase::standby, now);
  }
}

void Device::doze(Time now) {
  if (phase_ == Phase::on) {
    enter(Phase::power_saving, now);
  }
}

void Device::set_signal(bool present) {
  signal_ = present;
  on_change();
}

Value Device::value(const Setting& setting) const {
  if (!setting.has_state()) {
    return {};
  }
  if (setting.read) {
    return setting.decode(encode(setting, raw(setting))).value_or(Value{});
  }
  if (setting.type == Type::number) {
    return raw(setting);
  }
  const auto index = option_with_raw(setting, raw(setting));
  return index ? setting.options[*index].label : Value{};
}

}  // namespace simulator
