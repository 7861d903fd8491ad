#include "bridge/memory.hpp"

#include "bridge/payloads.hpp"

namespace bridge {

void restore(Unit& unit, const Memory& memory) {
  // The state goes first, as the target may show a command that was never carried out.
  for (const std::string* payload : {&memory.state, &memory.target}) {
    for (const auto& [setting, value] : persistent_values(*unit.config().model, *payload)) {
      unit.projector().restore(*setting, value);
    }
  }
}

}  // namespace bridge
