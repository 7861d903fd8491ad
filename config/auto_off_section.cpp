#include "config/auto_off_section.hpp"

#include "base/text.hpp"

namespace config {
namespace {

/// `at` may be written as a list, or with days as keys.
std::string text_of_rule(const Place& rule, const std::string& days = "") {
  const Node::Kind kind = rule.node().kind;
  if (kind != Node::Kind::list && kind != Node::Kind::map) {
    return days + rule.text();
  }
  std::string text;
  for (const Place& entry : kind == Node::Kind::list ? rule.elements() : rule.members()) {
    text += text.empty() ? "" : ", ";
    text += text_of_rule(entry, kind == Node::Kind::map ? entry.node().key + " " : days);
  }
  return text.empty() ? rule_is_off : text;
}

}  // namespace

void read_auto_off(const Place& section, AutoOff& rules) {
  if (section.node().kind == Node::Kind::scalar && means_never(section.text())) {
    for (const AutoOffKey& key : auto_off_keys()) {
      key.set(rules, rule_is_off);
    }
    return;
  }
  if (section.node().kind == Node::Kind::scalar && !section.is_blank()) {
    section.fail(
        "Name the rule too, as in \"auto_off: {at: 23:00}\". The rules are at, no_signal and "
        "after.");
  }
  std::vector<std::string> names;
  for (const AutoOffKey& key : auto_off_keys()) {
    names.push_back(key.name);
  }
  for (const Place& rule : section.members(names)) {
    if (!rule.is_blank()) {
      const auto key = std::ranges::find(auto_off_keys(), rule.node().key, &AutoOffKey::name);
      rule.check([&, text = text_of_rule(rule)] { key->set(rules, text); });
    }
  }
}

}  // namespace config
