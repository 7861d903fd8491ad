#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

namespace base {

using Json = nlohmann::ordered_json;

inline constexpr int max_json_depth = 16;
inline constexpr std::size_t max_json_keys = 1000;

/// Throws BadInput for bad syntax, a repeated key or too much nesting. The message gives the
/// place and never the text there, which may be a password.
Json parse_json(std::string_view text);

/// An object, which is empty if the text is none.
Json parse_object(std::string_view text);
/// Empty if the member is absent or no string.
std::string text_member(const Json& object, const char* key);

Json text_or_null(std::string_view text);

/// Never throws: malformed UTF-8 becomes the replacement character.
std::string dump_json(const Json& json, int indent = -1);

}  // namespace base
