#include "protocol/model/model.hpp"

#include <algorithm>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "protocol/model/spellings.hpp"
#include "protocol/model/unknown_setting.hpp"

namespace protocol {
namespace {

std::optional<Value> decode_text(ByteView reading) {
  std::string text(reading.begin(), reading.end());
  text.erase(text.find_last_not_of(std::string_view("\0 ", 2)) + 1);
  const bool printable =
      std::all_of(text.begin(), text.end(), [](char c) { return c >= ' ' && c <= '~'; });
  return printable && !text.empty() ? std::optional<Value>(text) : std::nullopt;
}

bool is_input(const Setting& setting) {
  return setting.role == Role::source || setting.role == Role::second_source;
}

/// Such as "HDMI-A" and "HDMI 1".
bool is_numbered(std::string_view label) {
  return label.size() > 2 && (label[label.size() - 2] == '-' || label[label.size() - 2] == ' ');
}

/// "HDMI 2" means HDMI-B, and "HDMI 1" HDMI-A or HDMI.
const Option* find_by_number(const Setting& setting, const std::string& folded) {
  if (folded.size() < 2 || folded.back() < '1' || folded.back() > '9') {
    return nullptr;
  }
  const std::string kind = folded.substr(0, folded.size() - 1);
  const char letter = static_cast<char>('A' + folded.back() - '1');
  for (const Option& each : setting.options) {
    if (base::fold(each.label) == base::fold(kind + letter) &&
        each.label.ends_with(std::string{'-', letter})) {
      return &each;
    }
  }
  return letter == 'A' && is_input(setting) ? setting.find_option(kind) : nullptr;
}

}  // namespace

std::string to_text(const Value& value) {
  if (const int* number = std::get_if<int>(&value)) {
    return std::to_string(*number);
  }
  return is_known(value) ? std::get<std::string>(value) : "None";
}

std::string_view to_string(Type type) {
  constexpr std::array<std::string_view, 8> names{"switch", "number", "choice", "text",
                                                  "key",    "action", "secret", "raw"};
  return names.at(static_cast<std::size_t>(type));
}

std::string_view to_string(Guard guard) {
  constexpr std::array<std::string_view, 4> names{"", "factory_reset", "passwords", "raw"};
  return names.at(static_cast<std::size_t>(guard));
}

std::string_view to_string(Documentation documentation) {
  constexpr std::array<std::string_view, 4> names{"your own description", "documented in full",
                                                  "documented in part", "reported"};
  return names.at(static_cast<std::size_t>(documentation));
}

Guard parse_guard(std::string_view name) {
  std::vector<std::string> names;
  for (const Guard guard : {Guard::factory_reset, Guard::passwords, Guard::raw}) {
    if (base::fold(name) == base::fold(to_string(guard))) {
      return guard;
    }
    names.emplace_back(to_string(guard));
  }
  throw base::BadInput(base::quote(name) + " is not one of " + base::join(names) + "." +
                       base::did_you_mean(name, names));
}

bool Setting::writable() const {
  return write || step_up || type == Type::raw || role >= Role::auto_off_at ||
         std::ranges::any_of(options,
                             [](const Option& option) { return option.command.has_value(); });
}

bool Setting::is_portable() const {
  return has_state() && writable() && !is_own() && !live && !geometry && role != Role::power &&
         !is_input(*this);
}

std::vector<std::string> Setting::labels() const {
  std::vector<std::string> all;
  all.reserve(options.size());
  for (const Option& option : options) {
    all.push_back(option.label);
  }
  return all;
}

const Option* Setting::find_option(std::string_view text) const {
  const auto matches = [wanted = base::fold(text)](const std::string& label) {
    return base::fold(label) == wanted;
  };
  for (const Option& option : options) {
    if (matches(option.label) ||
        std::any_of(option.aliases.begin(), option.aliases.end(), matches)) {
      return &option;
    }
  }
  return nullptr;
}

const Option* Setting::find_option_as_typed(std::string_view text) const {
  if (const Option* option = find_option(text)) {
    return option;
  }
  if (const Option* option = find_by_number(*this, base::fold(text))) {
    return option;
  }
  for (const std::string_view other : other_spellings(text)) {
    if (const Option* option = find_option(other)) {
      return option;
    }
  }
  return nullptr;
}

std::string Setting::suggest_option(std::string_view text) const {
  // "HDMI 3" is no misspelling of HDMI-A, but a socket that this model lacks.
  const std::string typed = base::fold(text);
  const std::string kind = typed.substr(0, typed.size() - 1);
  const bool is_other_of_a_kind = std::ranges::any_of(options, [&](const Option& option) {
    const std::string label = base::fold(option.label);
    return label == kind ||
           (is_numbered(option.label) && label.substr(0, label.size() - 1) == kind);
  });
  return is_other_of_a_kind ? "" : base::did_you_mean(text, labels());
}

std::optional<Value> Setting::decode(ByteView reading) const {
  if (reading.empty()) {
    return std::nullopt;
  }
  if (type == Type::text) {
    return decode_text(reading);
  }
  const Byte first = reading[0];
  if (first == none) {
    return Value{};
  }
  if (type == Type::number) {
    const int number = reading.size() > 1              ? first | reading[1] << 8
                       : range.min < 0 && first > 0x7f ? first - 0x100
                                                       : first;
    return readable_range.contains(number) ? std::optional<Value>(number) : std::nullopt;
  }
  if (!off_when.empty()) {
    return std::find(off_when.begin(), off_when.end(), first) != off_when.end() ? "OFF" : "ON";
  }
  for (const Option& option : options) {
    if (option.value == first) {
      return option.label;
    }
  }
  return std::nullopt;
}

const Setting* Model::with_role(Role role) const {
  for (const Setting& setting : settings) {
    if (setting.role == role) {
      return &setting;
    }
  }
  return nullptr;
}

const Setting* Model::find(std::string_view setting_name) const {
  for (const Setting& setting : settings) {
    if (setting.name == setting_name) {
      return &setting;
    }
  }
  const std::string wanted = base::fold(setting_name);
  for (const Setting& setting : settings) {
    if (base::fold(setting.name) == wanted) {
      return &setting;
    }
  }
  return nullptr;
}

const Setting& Model::at(std::string_view setting_name) const {
  if (const Setting* setting = find(setting_name)) {
    return *setting;
  }
  throw base::BadInput(explain_unknown_setting(*this, setting_name));
}

const Setting* Model::read_by(Code code) const {
  for (const Setting& setting : settings) {
    if (setting.read == code) {
      return &setting;
    }
  }
  return nullptr;
}

std::vector<Code> Model::read_codes() const {
  std::vector<Code> codes;
  for (const Setting& setting : settings) {
    if (setting.read && read_by(*setting.read) == &setting) {
      codes.push_back(*setting.read);
    }
  }
  return codes;
}

Misprint Model::misprint(Code code) const {
  const auto found = misprints.find(code);
  return found != misprints.end() ? found->second : Misprint{};
}

}  // namespace protocol
