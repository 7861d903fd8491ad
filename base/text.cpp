#include "base/text.hpp"

#include <fmt/core.h>
#include <utf8proc.h>

#include <algorithm>
#include <boost/algorithm/string/erase.hpp>
#include <charconv>
#include <cmath>
#include <numeric>

namespace base {
namespace {

bool is_lower_or_digit(char c) { return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9'); }

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t i = 1; i < row.size(); ++i) {
      const std::size_t replaced = diagonal + (letter == to[i - 1] ? 0 : 1);
      diagonal = row[i];
      row[i] = std::min({replaced, row[i] + 1, row[i - 1] + 1});
    }
  }
  return row.back();
}

/// A control character, a line or paragraph separator, or what sets the direction of the text.
bool steers_terminal(char32_t c) {
  return c < ' ' || (c >= 0x7f && c <= 0x9f) || c == 0x061c || c == 0x200e || c == 0x200f ||
         (c >= 0x2028 && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
}

bool is_digits(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

std::string_view without_plus(std::string_view number) {
  number = trim(number);
  return number.starts_with('+') && !number.starts_with("+-") ? number.substr(1) : number;
}

std::optional<double> parse_decimal(std::string_view text) {
  double number = 0;
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number);
  if (error != std::errc{} || stop != end || !(std::abs(number) < 1e9)) {
    return std::nullopt;
  }
  return number;
}

}  // namespace

std::string_view trim(std::string_view text) {
  constexpr std::string_view space = " \t\r\n";
  const auto first = text.find_first_not_of(space);
  if (first == std::string_view::npos) {
    return {};
  }
  return text.substr(first, text.find_last_not_of(space) - first + 1);
}

std::string to_lower(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') {
      c = static_cast<char>(c - 'A' + 'a');
    }
  }
  return lower;
}

std::string fold(std::string_view text) {
  std::string folded = to_lower(text);
  boost::algorithm::erase_all(folded, "\u00a0");
  std::erase_if(
      folded, [](char c) { return static_cast<unsigned char>(c) < 0x80 && !is_lower_or_digit(c); });
  return folded;
}

std::string printable(std::string_view text, std::string_view kept) {
  std::string shown;
  shown.reserve(text.size());
  while (true) {
    // Years of history pass through here, and nearly all of it is plain.
    const auto* odd = std::ranges::find_if(text, [](char c) { return c < ' ' || c > '~'; });
    shown.append(text.begin(), odd);
    const std::string_view start(odd, text.end());
    if (start.empty()) {
      return shown;
    }
    text = start;
    const auto character = take_character(text);
    if (character && (!steers_terminal(*character) || kept.find(start[0]) != std::string::npos)) {
      shown += start.substr(0, start.size() - text.size());
    } else if (!character || *character < ' ') {
      shown += fmt::format("\\x{:02x}", static_cast<unsigned char>(start[0]));
    } else {
      shown += fmt::format("\\u{:04x}", static_cast<std::uint32_t>(*character));
    }
  }
}

std::string quote(std::string_view text) {
  constexpr std::size_t longest = 120;
  std::string shown = "\"";
  while (!text.empty() && shown.size() <= longest) {
    const std::string_view start = text;
    take_character(text);
    shown += printable(start.substr(0, start.size() - text.size()));
  }
  return shown + (text.empty() ? "\"" : "...\"");
}

std::string join(const std::vector<std::string>& words) {
  std::string joined;
  for (const std::string& word : words) {
    joined += joined.empty() ? "" : ", ";
    joined += word.find(',') == std::string::npos ? word : quote(word);
  }
  return joined;
}

std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates) {
  const std::string typed = fold(word.substr(0, 64));
  const std::string* best = nullptr;
  std::size_t best_distance = typed.size() < 5 ? 2 : typed.size() < 9 ? 3 : 4;
  for (const std::string& candidate : candidates) {
    const std::string folded = fold(candidate);
    const bool shortened = typed.size() >= 4 && folded.starts_with(typed);
    const std::size_t distance =
        std::min<std::size_t>(edit_distance(typed, folded), shortened ? 1 : 9);
    if (distance < best_distance) {
      best = &candidate;
      best_distance = distance;
    }
  }
  return best != nullptr ? " Did you mean " + quote(*best) + "?" : "";
}

std::optional<char32_t> take_character(std::string_view& text) {
  utf8proc_int32_t character = 0;
  const auto size = utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                                     std::ssize(text), &character);
  text.remove_prefix(size > 0 ? static_cast<std::size_t>(size) : 1);
  return size > 0 ? std::optional(static_cast<char32_t>(character)) : std::nullopt;
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    if (!take_character(text)) {
      return false;
    }
  }
  return true;
}

bool is_one_line(std::string_view text) {
  return std::none_of(text.begin(), text.end(), [](unsigned char c) { return c < ' '; });
}

bool is_identifier(std::string_view text) {
  return !text.empty() && text.size() <= 64 && std::all_of(text.begin(), text.end(), [](char c) {
    return is_lower_or_digit(c) || c == '_' || c == '-';
  });
}

std::optional<double> parse_number(std::string_view text) {
  std::string number(without_plus(text));
  const std::size_t comma = number.find(',');
  if (comma != std::string::npos && is_digits(number.substr(comma + 1))) {
    number[comma] = '.';
  }
  return parse_decimal(number);
}

bool has_ambiguous_comma(std::string_view text) {
  text = without_plus(text);
  text.remove_prefix(text.starts_with('-') ? 1 : 0);
  const std::size_t comma = text.find(',');
  return comma <= 3 && text.size() == comma + 4 && !text.starts_with('0') &&
         is_digits(text.substr(0, comma)) && is_digits(text.substr(comma + 1));
}

std::optional<int> parse_integer(std::string_view text) {
  const auto number = parse_decimal(without_plus(text));
  if (!number || *number != std::floor(*number)) {
    return std::nullopt;
  }
  return static_cast<int>(*number);
}

std::optional<bool> parse_boolean(std::string_view text) {
  const std::string word = to_lower(trim(text));
  const auto number = parse_integer(word);
  if (word == "on" || word == "true" || word == "yes" || number == 1) {
    return true;
  }
  if (word == "off" || word == "false" || word == "no" || number == 0) {
    return false;
  }
  return std::nullopt;
}

}  // namespace base
