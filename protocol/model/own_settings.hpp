#pragma once

#include "protocol/model/model.hpp"

namespace protocol {

/// Adds the values that the bridge keeps itself, such as `on_since` and `keep_on`. As settings
/// they get their topics and entities like any other. A model file keeps a name that it has taken.
void add_own_settings(Model& model);

}  // namespace protocol
