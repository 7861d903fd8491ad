#include "config/yaml_tree.hpp"

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <map>
#include <optional>
#include <sstream>

#include "base/bad_input.hpp"
#include "base/curly_quotes.hpp"
#include "base/text.hpp"
#include "config/text_file.hpp"
#include "config/variables.hpp"
#include "config/yaml_lines.hpp"

namespace config {
namespace {

constexpr std::size_t max_keys = 100;
constexpr std::string_view second_document =
    "The file holds more than one YAML document. Remove the line with --- between them.";
constexpr std::string_view quote_hint =
    "If a value holds a colon or a #, or starts with a symbol, put it in 'single quotes'.";

std::size_t offset_of(const YAML::Mark& mark) { return static_cast<std::size_t>(mark.pos); }

std::string with_plain_spaces(std::string text) {
  constexpr std::string_view no_break_space = "\u00a0";
  for (std::size_t at = 0; (at = text.find(no_break_space, at)) != std::string::npos;) {
    text.replace(at, no_break_space.size(), " ");
  }
  return std::string(base::trim(text));
}

/// Without its comment. Lines count from 1.
std::string_view line_of(std::string_view text, int line) {
  for (; line > 1; --line) {
    text.remove_prefix(text.find('\n') + 1);
  }
  return text.substr(0, std::min(text.find('\n'), text.find(" #")));
}

/// Builds the tree from the parser's events, which lets limits apply before the harm is done.
class TreeBuilder final : public YAML::EventHandler {
 public:
  TreeBuilder(std::string_view text, const std::string& file_name)
      : text_(text), file_name_(file_name) {}

  Node take_root() { return std::move(root_); }

  [[noreturn]] void fail(int line, std::string_view why) const {
    // Within brackets or braces, YAML takes those of a variable for its own.
    throw base::BadInput(
        fmt::format("{}:{}: {}{}", file_name_, line, why, note_on_variable(line_of(text_, line))));
  }

  /// The parser may fail before it reports the scalar that is to blame.
  void refuse_unclosed_quote_before(std::size_t offset) const {
    if (const auto fault = find_unclosed_quote(text_, end_of_last_scalar_, offset)) {
      fail(fault->line, fault->why);
    }
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    if (++documents_ > 2) {
      fail(mark.line + 1, second_document);
    }
  }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    add({.line = mark.line + 1}, anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) {
      fail(mark.line + 1, "This alias refers to itself. Write its value out instead.");
    }
    count(found->second, open_.size(), mark.line + 1);
    Node copy = found->second;
    copy.offset = offset_of(mark);
    add(std::move(copy), 0);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    if (tag != "?" && tag != "!" && tag != "tag:yaml.org,2002:str") {
      fail(mark.line + 1, fmt::format("A value that starts with ! is a YAML tag, and none is "
                                      "supported; for a secret, use password_file. {}",
                                      quote_hint));
    }
    Node scalar{.kind = Node::Kind::scalar,
                .text = value,
                .line = mark.line + 1,
                .offset = offset_of(mark)};
    find_end(scalar);
    if (tag == "?") {
      read_as_plain(scalar);
    }
    add(std::move(scalar), anchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value style) override {
    open(Node::Kind::list, mark, anchor, style);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value style) override {
    open(Node::Kind::map, mark, anchor, style);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    Node node;
    YAML::anchor_t anchor = 0;
    std::optional<Node> key;
    std::vector<Node> merged;
  };

  void count(const Node& node, std::size_t depth, int line) {
    if (depth > max_yaml_depth) {
      fail(line, fmt::format("The YAML is nested more than {} deep.", max_yaml_depth));
    }
    text_size_ += node.text.size() + node.key.size();
    if (++nodes_ > max_yaml_nodes || text_size_ > 4 * max_file_size) {
      fail(line,
           fmt::format(
               "With its aliases written out, the YAML passes the limit of {} values or 4 MiB.",
               max_yaml_nodes));
    }
    for (const Node& child : node.children) {
      count(child, depth + 1, line);
    }
  }

  void open(Node::Kind kind, const YAML::Mark& mark, YAML::anchor_t anchor,
            YAML::EmitterStyle::value style) {
    open_.push_back({{.kind = kind,
                      .line = mark.line + 1,
                      .offset = offset_of(mark),
                      .flow = style == YAML::EmitterStyle::Flow},
                     anchor});
    count(open_.back().node, open_.size(), mark.line + 1);
  }

  void close() {
    Open closed = std::move(open_.back());
    open_.pop_back();
    for (Node& inherited : closed.merged) {
      if (closed.node.find(inherited.key) == nullptr) {
        inherited.is_merged_in = true;
        append_member(closed.node, std::move(inherited));
      }
    }
    add(std::move(closed.node), closed.anchor);
  }

  void add(Node node, YAML::anchor_t anchor) {
    if (node.children.empty() || anchor != 0) {
      count(node, open_.size(), node.line);
    }
    if (anchor != 0) {
      anchors_[anchor] = node;
    }
    if (open_.empty()) {
      if (documents_ == 1) {
        root_ = std::move(node);
      } else if (node.kind != Node::Kind::empty) {
        fail(node.line, second_document);
      }
    } else if (open_.back().node.kind == Node::Kind::list) {
      open_.back().node.children.push_back(std::move(node));
    } else {
      add_to_map(open_.back(), std::move(node));
    }
  }

  void add_to_map(Open& map, Node node) const {
    if (!map.key) {
      if (node.kind != Node::Kind::scalar) {
        fail(node.line, fmt::format("A key must be plain text. {}", quote_hint));
      }
      map.key = std::move(node);
      return;
    }
    node.key = map.key->text;
    node.line = map.key->line;
    node.key_offset = map.key->offset;
    if (node.kind == Node::Kind::empty) {
      note_what_yaml_dropped(node, map.key->end);
    }
    map.key.reset();
    if (node.key == "<<" && node.kind == Node::Kind::map) {
      std::move(node.children.begin(), node.children.end(), std::back_inserter(map.merged));
    } else {
      append_member(map.node, std::move(node));
    }
  }

  std::string_view text_from(std::size_t offset) const {
    return text_.substr(std::min(offset, text_.size()));
  }

  void find_end(Node& scalar) {
    std::size_t start = std::min(scalar.offset, text_.size());
    // An anchor, a tag and a comment may come before the value.
    while (text_from(start).substr(0, 1).find_first_of("&!#") == 0) {
      start = text_.find_first_of(text_[start] == '#' ? "\n" : " \t\n", start);
      start = std::min(text_.find_first_not_of(" \t\n", start), text_.size());
    }
    refuse_unclosed_quote_before(start + 1);
    end_of_last_scalar_ = scalar.end = end_of_scalar(text_, start, scalar.text);
  }

  void read_as_plain(Node& scalar) const {
    const std::string_view rest = text_from(scalar.end);
    if (base::trim(rest.substr(0, rest.find_first_not_of(" \t") + 1)) == "#") {
      scalar.comment = rest.substr(0, rest.find('\n'));
    }
    if (cuts_curly_quotes(scalar.text, scalar.comment)) {
      fail(scalar.line,
           "YAML takes the # for the start of a comment, even within curly quotes. Replace "
           "them with straight ones.");
    }
    scalar.may_be_cut = is_doubtful_comment(rest);
    scalar.text = base::without_curly_quotes(with_plain_spaces(scalar.text));
  }

  void note_what_yaml_dropped(Node& empty, std::size_t key_end) const {
    const std::string_view after_key = text_from(text_.find_first_not_of(" \t", key_end));
    // Such text may be a password, or the rest of a value that a comma has cut.
    if (!after_key.starts_with(':')) {
      fail(empty.line,
           "Write a colon and then a space between a key and its value. Within braces, put a value "
           "that holds a comma in 'single quotes'.");
    }
    const std::string_view rest = after_key.substr(1);
    const std::size_t word = std::min(rest.find_first_not_of(' '), rest.size());
    empty.is_word_null = base::to_lower(rest.substr(word, 4)) == "null";
    empty.may_be_cut = is_doubtful_comment(rest);
  }

  void append_member(Node& map, Node member) const {
    if (const Node* first = map.find(member.key)) {
      fail(member.line, fmt::format("The key {} stands twice; the first is on line {}. Remove one "
                                    "of the two, or start a new entry of a list with \"- \".",
                                    base::quote(member.key), first->line));
    }
    if (map.children.size() == max_keys) {
      fail(member.line, fmt::format("This section has more than the limit of {} keys.", max_keys));
    }
    map.children.push_back(std::move(member));
  }

  std::string_view text_;
  const std::string& file_name_;
  Node root_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Node> anchors_;
  std::size_t nodes_ = 0;
  std::size_t text_size_ = 0;
  std::size_t end_of_last_scalar_ = 0;
  int documents_ = 0;
};

}  // namespace

const Node* Node::find(std::string_view wanted) const {
  for (const Node& child : children) {
    if (child.key == wanted) {
      return &child;
    }
  }
  return nullptr;
}

Node parse_yaml(const std::string& text, const std::string& file_name) {
  TreeBuilder builder(text, file_name);
  if (const auto fault = find_faulty_line(text)) {
    builder.fail(fault->line, fault->why);
  }
  std::istringstream input(without_idle_tabs(text));
  try {
    YAML::Parser parser(input);
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& error) {
    builder.refuse_unclosed_quote_before(offset_of(error.mark));
    if (const auto fault = blame_curly_quotes(text, error.mark.line + 1)) {
      builder.fail(fault->line, fault->why);
    }
    // After a colon, yaml-cpp quotes the file, which may hold a password.
    builder.fail(error.mark.line + 1,
                 fmt::format("This is not valid YAML ({}). Check the indentation, and the space "
                             "after each colon. {}",
                             error.msg.substr(0, error.msg.find(':')), quote_hint));
  }
  return builder.take_root();
}

}  // namespace config
