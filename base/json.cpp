#include "base/json.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>
#include <vector>

#include "base/bad_input.hpp"
#include "base/curly_quotes.hpp"
#include "base/text.hpp"

namespace base {
namespace {

std::string place_of(std::string_view text, std::size_t offset) {
  const std::string_view before = text.substr(0, offset > 0 ? offset - 1 : 0);
  const std::size_t line_start = before.rfind('\n') + 1;
  return fmt::format("line {}, column {}", std::count(before.begin(), before.end(), '\n') + 1,
                     before.size() - line_start + 1);
}

/// Goes by what stands where the parser stopped, but never quotes it.
std::string_view cure_for_syntax(std::string_view text, std::size_t offset) {
  const std::size_t at = std::min(offset > 0 ? offset - 1 : 0, text.size());
  const std::string_view before = text.substr(0, at);
  const std::string_view rest = text.substr(at);
  // A curly quote closes no string, so the parser runs on to the line's end or the next string.
  const std::string_view last_string = before.substr(before.rfind('"', at - 2) + 1);
  if (starts_with_curly_quote(rest) ||
      (has_curly_quote(last_string) && !trim(rest).starts_with('}'))) {
    return "Replace the curly quotes there with straight double quotes.";
  }
  if (trim(before).ends_with(',') && (rest.starts_with('}') || rest.starts_with(']'))) {
    return "Remove the comma before this closing bracket.";
  }
  if (rest.starts_with('\'')) {
    return "JSON takes double quotes, not single ones.";
  }
  if (rest.starts_with('#')) {
    return "A comment starts with //, not with #.";
  }
  if (rest.starts_with("\u00a0")) {
    return "There is a no-break space, as in text copied from a web page. Retype the spaces.";
  }
  if (before.ends_with('0') && (rest.starts_with('x') || rest.starts_with('X'))) {
    return R"(Hex goes in double quotes, as in "0x4f".)";
  }
  if (rest.starts_with("True") || rest.starts_with("False") || rest.starts_with("None")) {
    return "JSON writes true, false and null in lower case, and any other word in double quotes.";
  }
  return "Look there for a missing or surplus comma, double quote or bracket.";
}

}  // namespace

Json parse_json(std::string_view text) {
  if (trim(text).empty()) {
    throw BadInput("The JSON is empty.");
  }
  if (text.starts_with("```")) {
    throw BadInput("The text starts with a Markdown fence. Remove the lines with ```.");
  }
  std::vector<std::set<std::string>> open_objects;
  const auto guard = [&](int depth, Json::parse_event_t event, Json& parsed) {
    if (depth > max_json_depth) {
      throw BadInput(fmt::format("The JSON is nested more than {} deep.", max_json_depth));
    }
    if (event == Json::parse_event_t::object_start) {
      open_objects.emplace_back();
    } else if (event == Json::parse_event_t::object_end) {
      open_objects.pop_back();
    } else if (event == Json::parse_event_t::key) {
      const auto& key = parsed.get_ref<const std::string&>();
      if (!open_objects.back().insert(key).second) {
        throw BadInput("The JSON has the key " + quote(key) + " twice. Remove one of the two.");
      }
      if (open_objects.back().size() > max_json_keys) {
        throw BadInput(fmt::format("A JSON object has more than {} keys.", max_json_keys));
      }
    }
    return true;
  };
  try {
    return Json::parse(text, guard, /*allow_exceptions=*/true, /*ignore_comments=*/true);
  } catch (const Json::parse_error& error) {
    throw BadInput(fmt::format("The JSON has a syntax error at {}. {}", place_of(text, error.byte),
                               cure_for_syntax(text, error.byte)));
  } catch (const Json::out_of_range&) {
    throw BadInput("The JSON holds a number that is too large.");
  }
}

Json parse_object(std::string_view text) {
  try {
    Json parsed = parse_json(text);
    return parsed.is_object() ? parsed : Json::object();
  } catch (const BadInput&) {
    return Json::object();
  }
}

std::string text_member(const Json& object, const char* key) {
  return object.contains(key) && object[key].is_string() ? object[key].get<std::string>() : "";
}

std::string dump_json(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace base
