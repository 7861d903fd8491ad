#pragma once

#include "protocol/engine/recollection.hpp"

namespace bridge {

/// One projector's retained payloads. Up to version 0.3.0, they were all that a bridge remembered.
struct RetainedPayloads {
  std::string state;
  std::string target;
  std::string health;
};

protocol::Recollection recollection_of(const RetainedPayloads& payloads);

}  // namespace bridge
