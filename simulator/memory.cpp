#include "simulator/memory.hpp"

#include <algorithm>

namespace simulator {
namespace {

using protocol::Byte;
using protocol::Needs;
using protocol::Type;
using protocol::Value;

std::optional<std::size_t> option_with_raw(const Setting& setting, int raw) {
  for (std::size_t index = 0; index < setting.options.size(); ++index) {
    if (raw_of_option(setting, index) == raw) {
      return index;
    }
  }
  return std::nullopt;
}

int factory_value(const Setting& setting) {
  if (setting.typical) {
    return *setting.typical;
  }
  if (!setting.options.empty()) {
    return raw_of_option(setting, 0);
  }
  const protocol::Range range = setting.range;
  return range.min < 0 ? std::min(0, range.max)
                       : range.min + (range.max - range.min) / setting.step / 2 * setting.step;
}

}  // namespace

int raw_of_option(const Setting& setting, std::size_t index) {
  return setting.options[index].value.value_or(static_cast<Byte>(index));
}

Memory::Memory(const protocol::Model& model, const Quirks& quirks, std::function<void()> changed)
    : model_(model),
      quirks_(quirks),
      changed_(std::move(changed)),
      source_(model.with_role(protocol::Role::source)) {
  for (const Setting& setting : model.settings) {
    slots_.push_back(
        {factory_value(setting), index(setting.read ? *model.read_by(*setting.read) : setting)});
  }
}

void Memory::store(const Setting& setting, int raw, Time now) {
  Slot& slot = slots_[index(setting)];
  if (now == base::long_ago) {
    slot.still_showing.clear();
  } else if (quirks_.read_back_lag > Duration{}) {
    slot.still_showing.emplace_back(now + quirks_.read_back_lag, slot.raw);
  }
  slot.raw = raw;
  changed_();
}

void Memory::reset(bool live_only) {
  for (const Setting& setting : model_.settings) {
    if (setting.has_state() && setting.writable() && !setting.is_own() &&
        (!live_only || (setting.live && &setting != source_))) {
      Slot& slot = slots_[index(setting)];
      slot.raw = factory_value(setting);
      slot.still_showing.clear();
    }
  }
  changed_();
}

void Memory::set_signal(bool present) {
  signal_ = present;
  changed_();
}

bool Memory::take_password(ByteView value) {
  if (value.size() < password_.size() ||
      !std::equal(password_.begin(), password_.end(), value.begin())) {
    return false;
  }
  std::copy(value.end() - std::ssize(password_), value.end(), password_.begin());
  return true;
}

bool Memory::write(const Setting& setting, ByteView value, Time now) {
  if (setting.type == Type::action) {
    if (setting.guard == protocol::Guard::factory_reset) {
      reset(false);
    }
    return true;
  }
  if (setting.type == Type::secret) {
    return take_password(value);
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

void Memory::step(const Setting& setting, int direction, Time now) {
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

bool Memory::applies(const Setting& setting) const {
  if (setting.needs == Needs::nothing || source_ == nullptr) {
    return true;
  }
  if (setting.needs == Needs::signal) {
    return signal_;
  }
  const auto input = option_with_raw(*source_, raw(*source_));
  return input && source_->options[*input].provides == setting.needs;
}

Bytes Memory::encode(const Setting& setting, int raw) const {
  if (setting.type == Type::text) {
    const std::string_view version = setting.size.max < 6 ? "V1.5" : "M0R001";
    Bytes text(version.begin(), version.end());
    text.resize(static_cast<std::size_t>(setting.size.max), ' ');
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

Bytes Memory::reading(const Setting& setting, Time now) {
  Slot& slot = slots_[index(setting)];
  std::erase_if(slot.still_showing, [now](const auto& old) { return old.first <= now; });
  return encode(setting, slot.still_showing.empty() ? slot.raw : slot.still_showing.front().second);
}

Value Memory::value(const Setting& setting) const {
  if (setting.read) {
    return setting.decode(encode(setting, raw(setting))).value_or(Value{});
  }
  if (setting.type == Type::number) {
    return raw(setting);
  }
  const auto option = option_with_raw(setting, raw(setting));
  return option ? setting.options[*option].label : Value{};
}

}  // namespace simulator
