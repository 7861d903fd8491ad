#pragma once

#include <string>
#include <vector>

namespace config {

inline constexpr int max_yaml_depth = 16;
/// Counted with every alias written out.
inline constexpr std::size_t max_yaml_nodes = 100'000;

/// A YAML value. Scalars stay text, so that a password of 007 or a name of "no" stays as typed.
/// Outside of YAML's own quotes, curly ones count as quotes too, and a no-break space as a space.
struct Node {
  enum class Kind { empty, scalar, map, list };

  Kind kind = Kind::empty;
  std::string key;  ///< within its map
  std::string text;
  std::vector<Node> children;
  int line = 1;
  /// Where in the text the key and the value start. An empty value has no place of its own.
  std::size_t key_offset = 0;
  std::size_t offset = 0;
  std::size_t end = 0;  ///< of a scalar
  bool flow = false;    ///< written in brackets or braces
  std::string comment;  ///< what follows an unquoted scalar on its line, with the space before it
  /// A comment follows that may be meant as part of the value, as in "Room #2".
  bool may_be_cut = false;
  bool is_word_null = false;  ///< empty to YAML, but perhaps meant as text
  bool is_merged_in = false;  ///< brought by "<<", so the map's own keys override it

  const Node* find(std::string_view wanted) const;
};

/// Resolves aliases and merge keys. Throws BadInput with the file's name and the line.
Node parse_yaml(const std::string& text, const std::string& file_name);

}  // namespace config
