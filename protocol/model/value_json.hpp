#pragma once

#include <functional>

#include "base/json.hpp"
#include "protocol/model/model.hpp"

namespace protocol {

base::Json to_json(const Value& value);
/// The members of an object that are text or whole numbers. Anything else gives none.
std::map<std::string, Value> values_in(const base::Json& object);

/// Every setting that has state, or those that `includes` picks; null when unknown.
base::Json state_json(const Model& model, const std::function<Value(const Setting&)>& value_of,
                      const std::function<bool(const Setting&)>& includes = &Setting::has_state);

/// Each setting's type, range or options, by name.
base::Json settings_json(const Model& model);

}  // namespace protocol
