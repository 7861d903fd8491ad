#pragma once

#include <string>
#include <vector>

namespace config {

/// Sentences, each after a space, on what an unknown key may have meant: another tool's name for
/// one of ours, a key in the wrong place, or a misspelling of `known_keys`. `section` is the path
/// of its map, such as "mqtt" or "projectors[0]".
std::string hint_for_unknown_key(const std::string& section, const std::string& key,
                                 const std::vector<std::string>& known_keys);

}  // namespace config
