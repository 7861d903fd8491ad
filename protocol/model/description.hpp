#pragma once

#include "protocol/model/model.hpp"
#include "protocol/text/json.hpp"

namespace protocol {

/// Turns a complete description into a checked model. Throws BadInput with the key's path.
Model read_description(const Json& description);

}  // namespace protocol
