#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

namespace protocol {

using Json = nlohmann::ordered_json;

inline constexpr int max_json_depth = 16;
inline constexpr std::size_t max_json_keys = 1000;

/// Throws BadInput for bad syntax, a repeated key or too much nesting. The message gives the
/// place and never the text there, which may be a password.
Json parse_json(std::string_view text);

/// Never throws: malformed UTF-8 becomes the replacement character.
std::string dump_json(const Json& json, int indent = -1);

}  // namespace protocol
