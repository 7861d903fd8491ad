#include "config/yaml_editor.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "config/dotted_keys.hpp"
#include "config/yaml_writer.hpp"

namespace config {
namespace {

using base::Json;
using Path = YamlEditor::Path;

/// Bounds the search, as each attempt parses the whole text.
constexpr std::size_t max_places = 100;

/// One attempt: `text` takes the place of the bytes from `start` up to `end`.
struct Splice {
  std::size_t start = 0;
  std::size_t end = 0;
  std::string text;
};
using Splices = std::vector<Splice>;

bool is_blank(const Node& node) { return node.kind != Node::Kind::scalar && node.children.empty(); }

/// Without the order of keys. Null stands for nothing, `{}` and `[]` alike.
nlohmann::json content_of(const Node& node) {
  nlohmann::json content;
  for (const Node& child : node.children) {
    (node.kind == Node::Kind::map ? content[child.key] : content.emplace_back()) =
        content_of(child);
  }
  return node.kind == Node::Kind::scalar ? nlohmann::json(node.text) : content;
}

/// The same for a value that is about to be written, whose `true` will read back as text.
nlohmann::json content_of(const Json& value) {
  nlohmann::json content;
  if (!value.is_structured()) {
    return value.is_boolean() || value.is_number() ? nlohmann::json(value.dump())
                                                   : nlohmann::json(value);
  }
  for (const auto& child : value.items()) {
    (value.is_object() ? content[child.key()] : content.emplace_back()) = content_of(child.value());
  }
  return content;
}

nlohmann::json& content_at(nlohmann::json& root, const Path& path) {
  nlohmann::json* place = &root;
  for (const std::string& step : path) {
    place = place->is_array() ? &place->at(std::stoul(step)) : &(*place)[step];
  }
  return *place;
}

/// The nodes along the path as far as they exist, the root first.
std::vector<const Node*> nodes_along(const Node& root, const Path& path) {
  std::vector<const Node*> nodes{&root};
  for (const std::string& step : path) {
    const Node& parent = *nodes.back();
    const Node* child = parent.kind == Node::Kind::list && !parent.children.empty()
                            ? &parent.children.at(std::stoul(step))
                            : parent.find(step);
    if (child == nullptr) {
      break;
    }
    nodes.push_back(child);
  }
  return nodes;
}

/// Where the last key or value within `node` starts.
std::size_t last_start(const Node& node) {
  std::size_t last = std::max(node.key_offset, node.kind == Node::Kind::empty ? 0 : node.offset);
  for (const Node& child : node.children) {
    last = std::max(last, last_start(child));
  }
  return last;
}

std::string block_of(const Json& value, std::size_t indentation) {
  const std::string margin = "\n" + std::string(indentation, ' ');
  const std::string yaml = to_yaml(value);
  std::string block = margin;
  for (const char c : yaml.substr(0, yaml.size() - 1)) {
    block += c == '\n' ? margin : std::string(1, c);
  }
  return block;
}

/// The places in a text that an edit might fit.
class Places {
 public:
  explicit Places(const std::string& text) : text_(text) {}

  /// Adds the one member or element of `addition` to a map or list.
  Splices to_extend(const Node& collection, const Json& addition) const {
    Splices splices;
    const std::size_t last = last_start(collection);
    if (collection.flow) {
      const std::string whole = base::dump_json(addition);
      const std::string inner = whole.substr(1, whole.size() - 2);
      for (const std::size_t end : all_of(whole.substr(whole.size() - 1), last)) {
        // Straight after the last value looks best, unless a comment follows that.
        for (const std::size_t at : {text_.find_last_not_of(" \n", end - 1) + 1, end}) {
          splices.insert(splices.end(), {{at, at, ", " + inner}, {at, at, inner}});
        }
      }
      return splices;
    }
    const std::size_t indentation = indentation_within(collection);
    for (const std::size_t end : all_of("\n", last)) {
      const std::size_t at = after_comments(end, indentation + (addition.is_array() ? 1 : 0));
      splices.push_back({at, at, block_of(addition, indentation)});
    }
    return splices;
  }

  /// Gives a key whose value is a scalar or blank a new one.
  Splices to_replace(const Node& member, bool in_flow, const Json& value) const {
    const bool on_own_lines = !in_flow && value.is_structured() && !value.empty();
    const std::string yaml = in_flow ? base::dump_json(value) : to_yaml(value);
    const std::string inline_text = on_own_lines ? "" : " " + std::string(base::trim(yaml));
    const std::string lines = on_own_lines ? block_of(value, column(member.key_offset) + 2) : "";
    const std::size_t colon = text_.find(':', member.key_offset) + 1;
    // A comment may stand between the key and its value.
    const bool apart = member.kind != Node::Kind::empty && member.offset > line_end(colon);
    const std::size_t start = apart ? member.offset - 1 : colon;
    Splices splices;
    for (const std::size_t end : value_ends(member, colon)) {
      const std::size_t rest = line_end(end);
      splices.push_back({start, rest, inline_text});
      splices.back().text.append(text_, end, rest - end).append(lines);
    }
    return splices;
  }

  Splices to_remove(const Node& member) const {
    Splices splices;
    const std::size_t start = member.key_offset;
    const std::size_t line_start = start - column(start);
    for (const std::size_t end : value_ends(member, text_.find(':', start) + 1)) {
      const std::size_t next = text_.find_first_not_of(' ', end);
      if (text_[next] == '\n' && text_.find_first_not_of(' ', line_start) == start) {
        splices.push_back({line_start, next + 1, ""});
      }
      splices.push_back({start, text_[next] == ',' ? next + 1 : next, ""});
    }
    return splices;
  }

  /// For a text of nothing but comments and document markers.
  Splices to_start(const Json& content) const {
    Splices splices{{text_.size(), text_.size(), to_yaml(content)}};
    for (const std::size_t end : all_of("\n", 0)) {
      splices.push_back({end, end, block_of(content, 0)});
    }
    return splices;
  }

 private:
  std::size_t line_end(std::size_t from) const { return text_.find('\n', from); }

  std::size_t column(std::size_t offset) const {
    return offset == 0 ? 0 : offset - (text_.rfind('\n', offset - 1) + 1);
  }

  std::vector<std::size_t> all_of(std::string_view characters, std::size_t from) const {
    std::vector<std::size_t> found;
    for (std::size_t at = text_.find_first_of(characters, from);
         at != std::string::npos && found.size() < max_places;
         at = text_.find_first_of(characters, at + 1)) {
      found.push_back(at);
    }
    return found;
  }

  /// Shortest first, so that no comment goes with the value.
  std::vector<std::size_t> value_ends(const Node& member, std::size_t colon) const {
    const std::size_t start = member.kind == Node::Kind::empty ? colon : member.offset;
    const bool quoted = text_[start] == '"' || text_[start] == '\'';
    std::vector<std::size_t> ends = all_of(" \t\n,]}", start);
    std::erase_if(ends, [&](std::size_t end) { return quoted && text_[end - 1] != text_[start]; });
    return ends;
  }

  /// The column of a block's keys, or of its dashes.
  std::size_t indentation_within(const Node& block) const {
    if (block.kind == Node::Kind::map) {
      return column(block.children.front().key_offset);
    }
    std::size_t dash = block.offset;
    // An anchor or a tag may come first.
    while (dash != std::string::npos && text_[dash] != '-') {
      dash = text_.find_first_not_of(' ', line_end(dash) + 1);
    }
    return column(dash);
  }

  /// Moves from a line's end past the indented comments below, which belong to it.
  std::size_t after_comments(std::size_t end, std::size_t least_column) const {
    for (;;) {
      const std::size_t first = text_.find_first_not_of(' ', end + 1);
      if (first == std::string::npos || text_[first] != '#' ||
          column(first) < std::max<std::size_t>(least_column, 1)) {
        return end;
      }
      end = line_end(first);
    }
  }

  const std::string& text_;
};

std::string first_that_fits(const std::string& text, const Splices& splices,
                            const nlohmann::json& intended, const std::string& file_name,
                            const Path& path) {
  for (const Splice& splice : splices) {
    if (splice.start > splice.end || splice.end > text.size()) {
      continue;
    }
    std::string attempt = text.substr(0, splice.start) + splice.text + text.substr(splice.end);
    try {
      if (content_of(parse_yaml(attempt, file_name)) == intended) {
        return attempt;
      }
    } catch (const base::BadInput&) {
      continue;
    }
  }
  throw base::BadInput(fmt::format(
      "{}: Cannot change {} without harm to the rest of the file. If that value comes from a YAML "
      "anchor (&), alias (*) or merge key (<<), write it out in full, and run the command again.",
      file_name, base::quote(path.back())));
}

}  // namespace

YamlEditor::YamlEditor(std::string text, std::string file_name)
    : text_(std::move(text)), file_name_(std::move(file_name)) {
  if (!text_.empty() && !text_.ends_with('\n')) {
    text_ += '\n';
  }
}

void YamlEditor::set(const Path& keys, const Json& value) {
  const Node root = parse_yaml(text_, file_name_);
  const Path path = path_as_spelt(root, keys);
  nlohmann::json intended = content_of(root);
  const nlohmann::json content = content_of(value);
  const std::vector<const Node*> nodes = nodes_along(root, path);
  const bool exists = nodes.size() > path.size();
  if (exists && content_of(*nodes.back()) == content) {
    return;
  }
  content_at(intended, path) = content;

  Json missing = value;
  for (std::size_t depth = path.size(); depth >= nodes.size(); --depth) {
    missing = Json{{path[depth - 1], missing}};
  }
  const Node& deepest = *nodes.back();
  const Places places(text_);
  Splices splices;
  if (root.kind == Node::Kind::empty) {
    splices = places.to_start(missing);
  } else if (&deepest != &root && (exists || is_blank(deepest))) {
    splices = places.to_replace(deepest, nodes[nodes.size() - 2]->flow, missing);
  } else {
    splices = places.to_extend(deepest, missing);
  }
  text_ = first_that_fits(text_, splices, intended, file_name_, path);
}

void YamlEditor::append(const Path& keys, const Json& element) {
  const Node root = parse_yaml(text_, file_name_);
  const Path path = path_as_spelt(root, keys);
  const std::vector<const Node*> nodes = nodes_along(root, path);
  if (nodes.size() <= path.size() || is_blank(*nodes.back())) {
    set(keys, Json::array({element}));
    return;
  }
  nlohmann::json intended = content_of(root);
  content_at(intended, path).push_back(content_of(element));
  text_ = first_that_fits(text_, Places(text_).to_extend(*nodes.back(), Json::array({element})),
                          intended, file_name_, path);
}

void YamlEditor::remove(const Path& keys) {
  const Node root = parse_yaml(text_, file_name_);
  const Path path = path_as_spelt(root, keys);
  const std::vector<const Node*> nodes = nodes_along(root, path);
  if (nodes.size() <= path.size()) {
    return;
  }
  nlohmann::json intended = content_of(root);
  nlohmann::json& parent = content_at(intended, {path.begin(), path.end() - 1});
  parent.erase(path.back());
  if (parent.empty()) {
    parent = nullptr;
  }
  text_ =
      first_that_fits(text_, Places(text_).to_remove(*nodes.back()), intended, file_name_, path);
}

}  // namespace config
