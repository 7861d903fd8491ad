#include "protocol/engine/recollection.hpp"

#include "protocol/engine/target.hpp"

namespace protocol {

bool outlasts_restart(const Setting& setting) {
  const bool is_stored = setting.writable() && !Target::is_lost_with_contact(setting);
  return setting.has_state() && !setting.is_own() && (setting.persistent || is_stored);
}

Value checked_value(const Setting& setting, const Value& value) {
  if (const int* number = std::get_if<int>(&value)) {
    const bool fits = setting.type == Type::number && setting.readable_range.contains(*number);
    return fits ? value : Value{};
  }
  const std::string text = is_known(value) ? to_text(value) : "";
  if (setting.type == Type::text) {
    return !text.empty() && std::ssize(text) <= setting.size.max ? value : Value{};
  }
  const Option* option = setting.find_option(text);
  return option != nullptr ? option->label : Value{};
}

}  // namespace protocol
