#pragma once

#include "config/yaml_tree.hpp"

namespace config {

/// Parses a configuration, in which "log.level: trace" stands for a section with that key. Both
/// forms may be mixed. Throws BadInput, also if they give one key twice.
Node parse_with_dotted_keys(const std::string& text, const std::string& file_name);

/// The keys that lead to `path` in a tree from `parse_yaml`, joined where the file has them dotted.
/// A key that is missing is spelt like its neighbours.
std::vector<std::string> path_as_spelt(const Node& root, const std::vector<std::string>& path);

}  // namespace config
