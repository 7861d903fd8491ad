#pragma once

#include <functional>

#include "base/json.hpp"
#include "protocol/model/model.hpp"

namespace protocol {

base::Json to_json(const Value& value);

/// Every setting that has state, or those that `includes` picks; null when unknown.
base::Json state_json(const Model& model, const std::function<Value(const Setting&)>& value_of,
                      const std::function<bool(const Setting&)>& includes = &Setting::has_state);

/// Each setting's type, range or options, by name.
base::Json settings_json(const Model& model);

}  // namespace protocol
