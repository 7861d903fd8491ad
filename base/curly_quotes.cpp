#include "base/curly_quotes.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"

namespace base {
namespace {

constexpr std::array<std::string_view, 21> curly_quotes{"“", "”",  "„",  "‟",  "‘",  "’",  "‚",
                                                        "‛", "«",  "»",  "‹",  "›",  "′",  "″",
                                                        "´", "＂", "＇", "「", "」", "『", "』"};
constexpr std::array<std::string_view, 2> straight_quotes{"\"", "'"};
/// French puts one of these inside each quote.
constexpr std::array<std::string_view, 2> no_break_spaces{"\u00a0", "\u202f"};

bool drop_first(std::string_view& text, const auto& marks) {
  const auto found =
      std::ranges::find_if(marks, [&](std::string_view mark) { return text.starts_with(mark); });
  text.remove_prefix(found != marks.end() ? found->size() : 0);
  return found != marks.end();
}

bool drop_last(std::string_view& text, const auto& marks) {
  const auto found =
      std::ranges::find_if(marks, [&](std::string_view mark) { return text.ends_with(mark); });
  text.remove_suffix(found != marks.end() ? found->size() : 0);
  return found != marks.end();
}

}  // namespace

bool starts_with_curly_quote(std::string_view text) { return drop_first(text, curly_quotes); }

std::string_view without_curly_quotes(std::string_view text) {
  std::string_view inner = text;
  const bool is_quoted = drop_first(inner, curly_quotes)
                             ? drop_last(inner, curly_quotes) || drop_last(inner, straight_quotes)
                             : drop_first(inner, straight_quotes) && drop_last(inner, curly_quotes);
  if (!is_quoted) {
    return text;
  }
  // In “Big” and “small”, no pair stands around the whole text.
  const std::string_view opening =
      text.substr(0, static_cast<std::size_t>(inner.data() - text.data()));
  if (inner.find(opening) != std::string_view::npos) {
    return text;
  }
  drop_first(inner, no_break_spaces);
  drop_last(inner, no_break_spaces);
  return trim(inner);
}

}  // namespace base
