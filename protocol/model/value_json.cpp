#include "protocol/model/value_json.hpp"

#include <nlohmann/json.hpp>

#include "base/text.hpp"

namespace protocol {

base::Json to_json(const Value& value) {
  if (const int* number = std::get_if<int>(&value)) {
    return *number;
  }
  return is_known(value) ? base::Json(std::get<std::string>(value)) : base::Json();
}

std::map<std::string, Value> values_in(const base::Json& object) {
  std::map<std::string, Value> values;
  for (auto member = object.begin(); object.is_object() && member != object.end(); ++member) {
    if (member->is_string()) {
      values[member.key()] = member->get<std::string>();
    } else if (const auto number = base::parse_integer(member->dump())) {
      values[member.key()] = *number;
    }
  }
  return values;
}

base::Json state_json(const Model& model, const std::function<Value(const Setting&)>& value_of,
                      const std::function<bool(const Setting&)>& includes) {
  base::Json state = base::Json::object();
  // Names are unique, so appending saves the ordered object's linear search.
  auto& members = state.get_ref<base::Json::object_t&>();
  members.reserve(model.settings.size());
  for (const Setting& setting : model.settings) {
    if (includes(setting)) {
      members.emplace_back(setting.name, to_json(value_of(setting)));
    }
  }
  return state;
}

base::Json settings_json(const Model& model) {
  base::Json settings = base::Json::object();
  for (const Setting& setting : model.settings) {
    base::Json& entry = settings[setting.name];
    entry["type"] = to_string(setting.type);
    entry["readable"] = setting.readable();
    entry["writable"] = setting.writable();
    if (setting.type == Type::number) {
      entry["min"] = setting.range.min;
      entry["max"] = setting.range.max;
      entry["step"] = setting.step;
    }
    if (!setting.options.empty()) {
      entry["options"] = setting.labels();
    }
    for (const Option& option : setting.options) {
      if (option.read_only) {
        entry["read_only_options"].push_back(option.label);
      }
    }
    if (!setting.unit.empty()) {
      entry["unit"] = setting.unit;
    }
    if (setting.is_portable()) {
      entry["portable"] = true;
    }
    if (setting.guard != Guard::none) {
      entry["guard"] = to_string(setting.guard);
    }
  }
  return settings;
}

}  // namespace protocol
