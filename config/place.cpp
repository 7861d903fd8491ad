#include "config/place.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <iterator>

#include "base/text.hpp"
#include "config/key_hints.hpp"
#include "config/variables.hpp"

namespace config {
namespace {

constexpr const char* expected_members =
    "Expected lines of \"key: value\" here, with a space after each colon.";

bool holds_members(const Node& node) {
  return node.kind == Node::Kind::map || node.kind == Node::Kind::empty;
}

}  // namespace

std::string Place::label() const {
  if (file_.empty()) {
    std::string flag = path_.substr(path_.rfind('.') + 1);
    std::replace(flag.begin(), flag.end(), '_', '-');
    return "--" + flag.substr(0, flag.find('['));
  }
  return fmt::format("{}:{}{}{}", file_, node_.line, path_.empty() ? "" : ": ", path_);
}

void Place::fail(const std::string& why) const { fail_for(why, node_.key + " " + node_.text); }

void Place::fail_for(const std::string& why, std::string_view text) const {
  throw base::BadInput(label() + ": " + why + note_on_variable(text, path_));
}

std::string Place::all_text() const {
  std::string text = node_.text;
  for (const Node& child : node_.children) {
    text.append(" ").append(member(child).all_text());
  }
  return text;
}

std::vector<std::string> Place::warnings_about_variables() const {
  if (node_.kind == Node::Kind::scalar) {
    const std::string note = note_on_variable(node_.text, path_);
    return note.empty() ? std::vector<std::string>() : std::vector{label() + ":" + note};
  }
  std::vector<std::string> warnings;
  for (const Place& place : node_.kind == Node::Kind::list ? elements() : members()) {
    std::ranges::move(place.warnings_about_variables(), std::back_inserter(warnings));
  }
  return warnings;
}

std::string Place::note_on_comment() const {
  return node_.may_be_cut ? " YAML takes the # on this line for the start of a comment. If it "
                            "belongs to the value, put the whole value in 'single quotes'."
                          : "";
}

std::string Place::warning_about_comment() const {
  return label() +
         ": YAML takes the # for the start of a comment, so the value ends there. If the # belongs "
         "to the value, put the whole value in straight 'single quotes'. If it starts a comment, "
         "put "
         "two spaces before it and one after it.";
}

Place Place::member(const Node& child) const {
  // In "password:secret" the whole text is a key, and must not be shown.
  std::string key = child.key.substr(0, child.key.find_first_of(":="));
  if (!base::is_identifier(base::to_lower(key))) {
    key = base::quote(key);
  }
  return {file_, child, path_.empty() ? key : path_ + "." + key};
}

std::vector<Place> Place::members() const {
  if (!holds_members(node_)) {
    fail(expected_members);
  }
  std::vector<Place> places;
  places.reserve(node_.children.size());
  for (const Node& child : node_.children) {
    places.push_back(member(child));
  }
  return places;
}

std::vector<Place> Place::members(const std::vector<std::string>& known_keys) const {
  const auto keys_here = [&] { return " The keys here are " + base::join(known_keys) + "."; };
  if (!holds_members(node_)) {
    fail(expected_members + keys_here());
  }
  std::vector<Place> places = members();
  for (const Place& place : places) {
    if (std::find(known_keys.begin(), known_keys.end(), place.node_.key) == known_keys.end()) {
      const std::string& key = place.node_.key;
      if (key.find_first_of(":=") != std::string::npos) {
        place.fail("Write a colon and then a space between a key and its value.");
      }
      place.fail("Unknown key." + hint_for_unknown_key(path_, key, known_keys) + keys_here());
    }
  }
  return places;
}

std::vector<Place> Place::elements() const {
  if (node_.kind != Node::Kind::list && node_.kind != Node::Kind::empty) {
    fail("Expected a list here: start each entry with \"- \".");
  }
  std::vector<Place> places;
  places.reserve(node_.children.size());
  for (const Node& child : node_.children) {
    places.emplace_back(file_, child, fmt::format("{}[{}]", path_, places.size()));
  }
  return places;
}

const std::string& Place::text() const {
  if (node_.kind == Node::Kind::empty) {
    fail(
        "The value is missing. If it starts with # or is the word null, put it in 'single "
        "quotes'.");
  }
  if (node_.kind != Node::Kind::scalar) {
    fail(
        "Expected a single value. Check the indentation of the next line. If the value holds "
        "brackets or a colon, put it in 'single quotes'.");
  }
  return node_.text;
}

std::string Place::file_path() const {
  const std::string& path = text();
  return path.empty() ? "" : (std::filesystem::path(file_).parent_path() / path).string();
}

}  // namespace config
