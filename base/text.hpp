#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/time.hpp"

namespace base {

std::string_view trim(std::string_view text);
std::string to_lower(std::string_view text);

/// What is compared when case and punctuation do not matter: "HDMI-A" and "hdmi_a" fold alike.
std::string fold(std::string_view text);

/// Escapes what is not UTF-8, and each character that would steer a terminal or break the line, but
/// for the ASCII ones in `kept`. From U+007F up the escapes are those of JSON and YAML.
std::string printable(std::string_view text, std::string_view kept = "");

/// Quotes someone else's text for a message: one line, valid UTF-8, of bounded length.
std::string quote(std::string_view text);

std::string join(const std::vector<std::string>& words);

/// " Did you mean ...?" if one candidate is close to `word`, else nothing.
std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates);

/// Removes the first character from UTF-8 that is not empty. If that is malformed, it removes one
/// byte and returns nothing.
std::optional<char32_t> take_character(std::string_view& text);
bool is_utf8(std::string_view text);

/// Whether `text` holds no line end, tab or other character below a space.
bool is_one_line(std::string_view text);

/// Whether `text` consists of [a-z0-9_-], as ids and setting names must.
bool is_identifier(std::string_view text);

/// Takes "12", "+12" and "12.0".
std::optional<int> parse_integer(std::string_view text);

/// Takes "12", "+12.5" and, with a decimal comma, "12,5".
std::optional<double> parse_number(std::string_view text);

/// Whether `text` is a number such as "1,000", whose comma may as well separate thousands.
bool has_ambiguous_comma(std::string_view text);

/// Takes true, on, yes and 1, and their opposites, in any case.
std::optional<bool> parse_boolean(std::string_view text);

/// Takes "500ms", "1.5 s", "2 seconds", "1m30s" and "00:01:30", but no number without a unit.
std::optional<Duration> parse_duration(std::string_view text);
std::string format_duration(Duration duration);

}  // namespace base
