#include "protocol/engine/command.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/bad_input.hpp"
#include "base/text.hpp"

namespace protocol {
namespace {

constexpr std::size_t password_size = 4;
constexpr std::size_t longest_text = 255;

[[noreturn]] void reject_value(const Setting& setting, std::string_view text) {
  const bool hidden = setting.guard != Guard::none;
  const bool listed = setting.type == Type::choice || setting.type == Type::key;
  throw base::BadInput(fmt::format("{} is not valid for {}, which takes {}.{}",
                                   text.empty() ? "An empty value"
                                   : hidden     ? "That value"
                                                : base::quote(text),
                                   setting.name, describe_values(setting),
                                   listed && !text.empty() ? setting.suggest_option(text) : ""));
}

std::optional<Bytes> parse_password(const Setting& setting, std::string_view text) {
  Bytes bytes;
  for (const char c : text) {
    const bool separator = (c == ' ' || c == ':' || c == ',') && bytes.size() == password_size;
    if ((c >= '0' && c <= '9') || (c >= 'A' && c <= 'Z')) {
      bytes.push_back(static_cast<Byte>(c));
    } else if (!separator) {
      return std::nullopt;
    }
  }
  if (!setting.size.contains(static_cast<int>(bytes.size()))) {
    return std::nullopt;
  }
  return bytes;
}

bool fill_raw(Command& command, const Model& model, std::string_view text) {
  command.bytes = parse_hex(text).value_or(Bytes{});
  if (command.bytes.empty() || command.bytes.size() > 1 + max_value_size) {
    return false;
  }
  command.secret =
      std::any_of(model.settings.begin(), model.settings.end(), [&](const Setting& other) {
        return other.type == Type::secret && other.write == command.bytes[0];
      });
  if (!command.secret) {
    command.value = to_hex(command.bytes);
  }
  return true;
}

int round_to_step(double distance, int step) {
  return static_cast<int>(std::lround(distance / step)) * step;
}

/// Nothing if every step has a special meaning.
std::optional<int> nearest_ordinary_step(const Setting& setting, double wanted) {
  std::optional<int> nearest;
  for (int other = setting.range.min; other <= setting.range.max; other += setting.step) {
    if (!setting.special.contains(other) &&
        (!nearest || std::abs(other - wanted) < std::abs(*nearest - wanted))) {
      nearest = other;
    }
  }
  return nearest;
}

std::optional<double> parse_change(const Setting& setting, std::string_view text) {
  const std::string word = base::to_lower(text);
  if (word == "up" || word == "increase") {
    return setting.step;
  }
  if (word == "down" || word == "decrease") {
    return -setting.step;
  }
  // Where the range has negative values, a sign belongs to the value itself.
  const bool has_sign = text.starts_with('+') || text.starts_with('-');
  return has_sign && setting.range.min >= 0 ? base::parse_number(text) : std::nullopt;
}

bool fill_number(Command& command, std::string_view text) {
  const Setting& setting = *command.setting;
  if (base::has_ambiguous_comma(text)) {
    throw base::BadInput(
        base::quote(text) +
        " is ambiguous, as the comma may separate thousands or decimals. Leave it out, "
        "or write a decimal point.");
  }
  if (const auto change = parse_change(setting, text)) {
    command.change = round_to_step(*change, setting.step);
    command.change_is_rounded = *command.change != *change;
    command.value = fmt::format("{:+}", *command.change);
    // Whoever asks for less than half a step would get no change at all.
    return command.change != 0 || std::lround(*change) == 0;
  }
  const auto [min, max] = setting.range;
  const auto number = base::parse_number(text);
  // A scaled slider may overshoot an end, but only by a fraction.
  if (!number || *number <= min - 1 || *number >= max + 1) {
    return false;
  }
  const int last_step = max - (max - min) % setting.step;
  const int step = std::clamp(min + round_to_step(*number - min, setting.step), min, last_step);
  const auto used = step == *number || !setting.special.contains(step)
                        ? step
                        : nearest_ordinary_step(setting, *number);
  command.value = used.value_or(step);
  return used.has_value();
}

/// False if the text is no value of the command's setting.
bool fill(Command& command, const Model& model, std::string_view text) {
  const Setting& setting = *command.setting;
  switch (setting.type) {
    case Type::on_off: {
      const auto on = base::parse_boolean(text);
      command.toggle = base::to_lower(text) == "toggle";
      command.value = command.toggle ? "TOGGLE" : on == true ? "ON" : "OFF";
      return on || command.toggle;
    }
    case Type::number: return fill_number(command, text);
    case Type::action:
      command.value = "PRESS";
      return base::to_lower(text) == "press" || base::parse_boolean(text) == true;
    case Type::secret:
      command.secret = true;
      command.bytes = parse_password(setting, text).value_or(Bytes{});
      return !command.bytes.empty();
    case Type::text:
      // Only the bridge's own settings take text, and it checks that itself.
      command.value = std::string(text);
      return !text.empty() && text.size() <= longest_text;
    case Type::raw: return fill_raw(command, model, text);
    default: {
      const Option* option = setting.find_option_as_typed(text);
      if (option != nullptr && option->read_only) {
        throw base::BadInput(
            fmt::format("{} can show {}, but no code is known that selects it. Use the "
                        "remote control.",
                        setting.name, base::quote(option->label)));
      }
      if (option != nullptr) {
        command.value = option->label;
      }
      return option != nullptr;
    }
  }
}

}  // namespace

void Command::resolve(const Value& present) {
  if (toggle) {
    value = present == Value("ON") ? "OFF" : "ON";
  } else if (change) {
    const Range& range = setting->range;
    const int from = std::get<int>(present);
    const std::int64_t wanted = std::int64_t{from} + *change;
    int target = static_cast<int>(std::clamp<std::int64_t>(wanted, range.min, range.max));
    target -= (target - range.min) % setting->step;
    const bool is_meant = target == from || (target == wanted && !change_is_rounded);
    value = is_meant || !setting->special.contains(target)
                ? target
                : nearest_ordinary_step(*setting, target).value_or(from);
  }
  toggle = false;
  change.reset();
}

Result Command::result(Done done) const {
  return {.name = setting->name,
          .value = value,
          .status = done.status,
          .error = std::move(done.error),
          .transaction = transaction,
          .reply = std::move(done.reply),
          .reason = done.reason,
          .origin = origin,
          .order = order};
}

Command parse_command(const Model& model, const Setting& setting, std::string_view text,
                      const Guards& allowed) {
  if (!setting.writable()) {
    throw base::BadInput(setting.name + " is read-only.");
  }
  if (!setting.is_allowed_by(allowed)) {
    throw base::BadInput(
        fmt::format("{0} is guarded. To use it, add \"allow: [{1}]\" to this projector in the "
                    "configuration, and reload the bridge. A bridge that was started with --port "
                    "takes \"--allow {1}\" instead.",
                    setting.name, to_string(setting.guard)));
  }
  text = base::trim(text);
  if (text.size() >= 2 && text.front() == text.back() && (text[0] == '"' || text[0] == '\'')) {
    text = base::trim(text.substr(1, text.size() - 2));
  }
  Command command{.setting = &setting};
  if (!fill(command, model, text)) {
    reject_value(setting, text);
  }
  return command;
}

std::string describe_values(const Setting& setting) {
  switch (setting.type) {
    case Type::on_off: return setting.writable() ? "ON, OFF, TOGGLE" : "ON, OFF";
    case Type::number:
      return fmt::format("{} to {}{}", setting.range.min, setting.range.max,
                         setting.step > 1 ? fmt::format(" in steps of {}", setting.step) : "");
    case Type::text: return setting.writable() ? "a short text, such as never" : "text";
    case Type::action: return "PRESS";
    case Type::secret:
      return setting.size.min == 2 * password_size
                 ? "the old and the new password, each 4 characters of 0-9 and A-Z, as OLD:NEW"
                 : fmt::format("{} characters of 0-9 and A-Z", setting.size.min);
    case Type::raw:
      return fmt::format("a code and up to {} value bytes in hex, such as 68 08", max_value_size);
    default: return base::join(setting.labels());
  }
}

}  // namespace protocol
