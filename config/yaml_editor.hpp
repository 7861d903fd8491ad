#pragma once

#include <string>
#include <vector>

#include "base/json.hpp"

namespace config {

/// Changes values in a YAML text, and leaves every other byte as it is. Scalars must be strings.
///
/// The parser tells where a value starts, but not where it ends. So each change is tried at the
/// likely places, and taken only if the text then parses to exactly the intended tree. If none
/// does, it throws BadInput and the text stays unchanged.
class YamlEditor {
 public:
  /// Keys from the root down. Within a list, the index in digits. The text may have them dotted.
  using Path = std::vector<std::string>;

  YamlEditor(std::string text, std::string file_name);

  /// Adds the key, and any map above it, if it is missing.
  void set(const Path& keys, const base::Json& value);
  /// Starts the list if it is missing or empty.
  void append(const Path& keys, const base::Json& element);
  /// Removes a key that has a single value, if it is there.
  void remove(const Path& keys);

  const std::string& text() const { return text_; }

 private:
  std::string text_;
  std::string file_name_;
};

}  // namespace config
