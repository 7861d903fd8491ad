#include "config/yaml_tree.hpp"

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <map>
#include <optional>
#include <sstream>

#include "config/text_file.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text/text.hpp"

namespace config {
namespace {

constexpr std::size_t max_keys = 100;
constexpr std::string_view quote_hint =
    "If a value holds : # or starts with a symbol, put it in 'single quotes'.";

std::size_t offset_of(const YAML::Mark& mark) { return static_cast<std::size_t>(mark.pos); }

/// Builds the tree from the parser's events, which lets limits apply before the harm is done.
class TreeBuilder final : public YAML::EventHandler {
 public:
  explicit TreeBuilder(const std::string& file_name) : file_name_(file_name) {}

  Node take_root() { return std::move(root_); }

  [[noreturn]] void fail(int line, std::string_view why) const {
    throw protocol::BadInput(fmt::format("{}:{}: {}", file_name_, line, why));
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    if (++documents_ > 2) {
      fail(mark.line + 1, "The file holds more than one YAML document.");
    }
  }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    add({.line = mark.line + 1}, anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) {
      fail(mark.line + 1, "This alias refers to itself.");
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
    add({.kind = Node::Kind::scalar,
         .text = value,
         .line = mark.line + 1,
         .offset = offset_of(mark)},
        anchor);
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
        fail(node.line, "The file holds more than one YAML document.");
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
    map.key.reset();
    if (node.key == "<<" && node.kind == Node::Kind::map) {
      std::move(node.children.begin(), node.children.end(), std::back_inserter(map.merged));
    } else {
      append_member(map.node, std::move(node));
    }
  }

  void append_member(Node& map, Node member) const {
    if (const Node* first = map.find(member.key)) {
      fail(member.line, fmt::format("The key {} stands twice; the first is on line {}.",
                                    protocol::quote(member.key), first->line));
    }
    if (map.children.size() == max_keys) {
      fail(member.line, fmt::format("More than {} keys in one place.", max_keys));
    }
    map.children.push_back(std::move(member));
  }

  const std::string& file_name_;
  Node root_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Node> anchors_;
  std::size_t nodes_ = 0;
  std::size_t text_size_ = 0;
  int documents_ = 0;
};

/// Faults that yaml-cpp passes over, or words badly.
void check_lines(const std::string& text, const TreeBuilder& builder) {
  std::istringstream lines(text);
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    ++number;
    const std::string_view content = protocol::trim(line);
    if (content.empty() || content.starts_with('#')) {
      continue;
    }
    if (content.starts_with("```")) {
      builder.fail(number, "This line is a Markdown fence. Remove the lines with ```.");
    }
    const auto indentation = static_cast<std::size_t>(content.data() - line.data());
    if (line.find('\t') < indentation) {
      builder.fail(number, "This line is indented with a tab. YAML takes only spaces.");
    }
    if (content.starts_with("\u00a0") || content.find(":\u00a0") != std::string::npos) {
      builder.fail(number,
                   "This line holds a no-break space, as text copied from a web page can. Retype "
                   "its spaces.");
    }
    constexpr std::string_view password_key = "password:";
    if (!content.starts_with(password_key)) {
      continue;
    }
    const std::string_view value = protocol::trim(content.substr(password_key.size()));
    const std::size_t comment = value.find(" #");
    const bool cut = comment != std::string::npos && !value.substr(comment).starts_with(" # ");
    if (value.starts_with('#') || value.starts_with('&') ||
        (cut && value[0] != '"' && value[0] != '\'')) {
      builder.fail(number,
                   "mqtt.password: YAML takes # for the start of a comment and & for an anchor. "
                   "Put the password in 'single quotes'.");
    }
  }
}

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
  TreeBuilder builder(file_name);
  check_lines(text, builder);
  std::istringstream input(text);
  try {
    YAML::Parser parser(input);
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& error) {
    // After a colon, yaml-cpp quotes the file, which may hold a password.
    builder.fail(error.mark.line + 1,
                 fmt::format("This is not valid YAML ({}). Check the indentation, and the space "
                             "after each colon. {}",
                             error.msg.substr(0, error.msg.find(':')), quote_hint));
  }
  return builder.take_root();
}

}  // namespace config
