#pragma once

#include "base/bad_input.hpp"
#include "config/yaml_tree.hpp"

namespace config {

/// A node together with where it stands, so that every error carries file, line and key.
class Place {
 public:
  Place(const std::string& file, const Node& node, std::string path = "")
      : file_(file), node_(node), path_(std::move(path)) {}

  const Node& node() const { return node_; }
  const std::string& path() const { return path_; }
  /// "file:line: key"
  std::string label() const;
  [[noreturn]] void fail(const std::string& why) const;
  /// A sentence to add to an error if a # may have cut the value; else empty.
  std::string note_on_comment() const;
  /// For a value that loads, although a # may have cut it.
  std::string warning_about_comment() const;
  /// One for each value, here or below, that looks as if it held a variable.
  std::vector<std::string> warnings_about_variables() const;

  /// Gives any BadInput from `work` this place.
  template <class Work>
  auto check(Work work) const {
    try {
      return work();
    } catch (const base::BadInput& error) {
      fail_for(error.what() + note_on_comment(), all_text());
    }
  }

  std::vector<Place> members() const;
  /// The same, but any other key is an error.
  std::vector<Place> members(const std::vector<std::string>& known_keys) const;
  std::vector<Place> elements() const;
  Place member(const Node& child) const;
  /// Whether the key stands without a value, which counts as leaving it out.
  bool is_blank() const { return node_.kind == Node::Kind::empty; }
  /// The same for free text, which "null" or "#2" may be meant as.
  bool is_blank_text() const { return is_blank() && !node_.is_word_null && !node_.may_be_cut; }
  const std::string& text() const;
  /// A path that is relative counts from the configuration file's folder.
  std::string file_path() const;

 private:
  /// `text` is what is to blame.
  [[noreturn]] void fail_for(const std::string& why, std::string_view text) const;
  /// With that of every value below.
  std::string all_text() const;

  const std::string& file_;
  const Node& node_;
  std::string path_;
};

}  // namespace config
