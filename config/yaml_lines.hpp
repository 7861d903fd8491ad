#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace config {

// What YAML's parser passes over or words badly, and only the lines as typed can show.

struct LineFault {
  int line = 1;
  std::string why;  ///< never holds text of the file, which may be a password
};

/// The first line that must not reach the parser.
std::optional<LineFault> find_faulty_line(const std::string& text);

/// Where the scalar with this value ends, whose text starts at `start`. npos if its quote is open.
std::size_t end_of_scalar(std::string_view text, std::size_t start, std::string_view value);

/// The first quote that opens from `from` up to `to` and has no closing quote of its own. The
/// parser would read on to the end of the file, or to any quote or apostrophe in another key's
/// line.
std::optional<LineFault> find_unclosed_quote(std::string_view text, std::size_t from,
                                             std::size_t to);

/// A fault if curly quotes may be why the parser has failed on this line.
std::optional<LineFault> blame_curly_quotes(const std::string& text, int failed_line);

/// Whether an unquoted value opens a curly quote that closes only in the comment after it.
bool cuts_curly_quotes(const std::string& value, const std::string& comment);

/// YAML refuses a tab even on a line without a value. Spaces keep every offset as it is.
std::string without_idle_tabs(std::string text);

/// Whether what follows an unquoted value is a comment that may be meant as part of it, as in
/// "Room #2". Two spaces or a tab before the #, or words after "# ", mark a real comment.
bool is_doubtful_comment(std::string_view rest_of_text);

}  // namespace config
