#include "base/json.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <set>
#include <vector>

#include "base/bad_input.hpp"
#include "base/text.hpp"

namespace base {
namespace {

/// The parser's place and reason, without the text that it last read, which may be a password.
std::string explain(const Json::parse_error& error) {
  std::string_view message = error.what();
  message = message.substr(0, message.find("; last read"));
  return fmt::format("The JSON has a {}.", message.substr(message.find("parse error")));
}

}  // namespace

Json parse_json(std::string_view text) {
  if (trim(text).empty()) {
    throw BadInput("The JSON is empty.");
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
    throw BadInput(explain(error));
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

Json text_or_null(std::string_view text) { return text.empty() ? Json() : Json(text); }

std::string dump_json(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace base
