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

/// The line whose curly quotes may be why the parser has failed on `failed_line`.
std::optional<LineFault> blame_curly_quotes(const std::string& text, int failed_line);

/// YAML refuses a tab even on a line without a value. Spaces keep every offset as it is.
std::string without_idle_tabs(std::string text);

/// Whether what follows an unquoted value is a comment that may be meant as part of it, as in
/// "Room #2". Two spaces or a tab before the #, or words after "# ", mark a real comment.
bool is_doubtful_comment(std::string_view rest_of_text);

}  // namespace config
