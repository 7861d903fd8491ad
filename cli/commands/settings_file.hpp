#pragma once

#include "base/json.hpp"
#include "cli/access/access.hpp"

/// What `get --settings` prints and `set --from` reads.
namespace cli {

/// The portable settings that have a value, as a scene.
base::Json stored_settings(const protocol::Model& model, const Readings& readings);

/// `-` stands for standard input. Throws BadInput.
Texts read_settings_file(const std::string& path);

struct Fit {
  Texts texts;
  std::map<std::string, std::string> skipped;  ///< a sentence for each name
};

/// Sorts a file's settings by whether a projector takes them. It goes by `settings` in the
/// projector's `info`, as that is all that we know of another bridge's model.
Fit fit_to(const base::Json& described, const Texts& file);

}  // namespace cli
