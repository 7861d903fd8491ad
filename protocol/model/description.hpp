#pragma once

#include "base/json.hpp"
#include "protocol/model/model.hpp"

namespace protocol {

/// What becomes of a description with a hazard that protocol/model/safety.hpp names.
enum class Hazards { made_safe, refused };

/// Turns a complete description into a checked model. Throws BadInput with the key's path.
Model read_description(const base::Json& description, Hazards hazards = Hazards::made_safe);

}  // namespace protocol
