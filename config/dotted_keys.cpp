#include "config/dotted_keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <utility>

#include "base/bad_input.hpp"
#include "base/text.hpp"

namespace config {
namespace {

/// More than any real key has. Each dot adds a node, beyond the parser's limits.
constexpr int max_dots = 3;
/// Its keys are labels, which may hold a dot.
constexpr std::string_view section_of_labels = "source_names";

bool is_section(const Node& node) {
  return node.kind == Node::Kind::map || node.kind == Node::Kind::empty;
}

/// Turns "a.b.c: x" into "a: {b.c: x}".
Node split_at_first_dot(Node member) {
  const std::size_t dot = member.key.find('.');
  if (dot == std::string::npos || std::ranges::count(member.key, '.') > max_dots ||
      !base::is_identifier(member.key.substr(0, dot))) {
    return member;
  }
  Node section{.kind = Node::Kind::map,
               .key = member.key.substr(0, dot),
               .line = member.line,
               .is_merged_in = member.is_merged_in};
  member.key.erase(0, dot + 1);
  section.children.push_back(std::move(member));
  return section;
}

class Nester {
 public:
  explicit Nester(const std::string& file_name) : file_name_(file_name) {}

  /// `prefix` is the path of `node`, for messages.
  void nest(Node& node, const std::string& prefix) const {
    if (node.kind == Node::Kind::map) {
      for (Node& member : std::exchange(node.children, {})) {
        add(node,
            node.key == section_of_labels ? std::move(member)
                                          : split_at_first_dot(std::move(member)),
            prefix);
      }
    }
    for (Node& child : node.children) {
      nest(child, node.kind == Node::Kind::map ? prefix + child.key + "." : "");
    }
  }

 private:
  void add(Node& map, Node member, const std::string& prefix) const {
    const auto first = std::ranges::find(map.children, member.key, &Node::key);
    if (first == map.children.end()) {
      map.children.push_back(std::move(member));
    } else if (is_section(*first) && is_section(member)) {
      first->kind = member.children.empty() ? first->kind : Node::Kind::map;
      for (Node& child : member.children) {
        child.is_merged_in = child.is_merged_in || member.is_merged_in;
        first->children.push_back(std::move(child));
      }
    } else if (!member.is_merged_in) {
      throw base::BadInput(fmt::format(
          "{}:{}: The key {} stands twice; the first is on line {}. Remove one of the two.",
          file_name_, member.line, base::quote(prefix + member.key), first->line));
    }
  }

  const std::string& file_name_;
};

struct Spelling {
  std::vector<std::string> keys;
  std::size_t steps_found = 0;
};

/// Of all ways to dot `path`, the one that reaches furthest into `node`.
Spelling spell(const Node& node, std::span<const std::string> path) {
  Spelling best{{path.begin(), path.end()}};
  std::string dotted;
  for (std::size_t steps = 1; steps <= path.size(); ++steps) {
    dotted.append(steps > 1 ? "." : "").append(path[steps - 1]);
    const bool is_index = node.kind == Node::Kind::list && !node.children.empty() && steps == 1;
    const Node* child = is_index ? &node.children.at(std::stoul(dotted)) : node.find(dotted);
    if (child == nullptr) {
      continue;
    }
    Spelling below = spell(*child, path.subspan(steps));
    if (steps + below.steps_found > best.steps_found) {
      below.keys.insert(below.keys.begin(), dotted);
      best = {std::move(below.keys), steps + below.steps_found};
    }
  }
  const auto is_dotted_neighbour = [&](const Node& child) {
    return child.key.starts_with(path.front() + ".");
  };
  if (best.steps_found == 0 && !path.empty() &&
      std::ranges::any_of(node.children, is_dotted_neighbour)) {
    best.keys = {dotted};
  }
  return best;
}

}  // namespace

Node parse_with_dotted_keys(const std::string& text, const std::string& file_name) {
  Node root = parse_yaml(text, file_name);
  Nester(file_name).nest(root, "");
  return root;
}

std::vector<std::string> path_as_spelt(const Node& root, const std::vector<std::string>& path) {
  return spell(root, path).keys;
}

}  // namespace config
