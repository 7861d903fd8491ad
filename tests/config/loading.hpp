#pragma once

#include "config/load.hpp"
#include "config/show.hpp"
#include "tests/support/matchers.hpp"

namespace tests {

using Variables = std::map<std::string, std::string>;

/// Three lines, so that a key added to the projector stands on line 4.
inline const std::string nameless_projector = "projectors:\n  - model: 4220\n    port: /dev/a\n";
inline const std::string hall_projector = nameless_projector + "    id: hall\n";

inline config::Config from_yaml(const std::string& yaml, const Variables& variables = {}) {
  return config::load_text(yaml, "c.yaml", {variables, "pi"});
}

inline std::string fault_in(const std::string& yaml, const Variables& variables = {}) {
  return complaint([&] { from_yaml(yaml, variables); });
}

/// What `check` prints, with its warnings.
inline std::string checked(const std::string& yaml, const Variables& variables = {}) {
  const config::Config config = from_yaml(yaml, variables);
  return config::show(config) + testing::PrintToString(config.warnings);
}

}  // namespace tests
