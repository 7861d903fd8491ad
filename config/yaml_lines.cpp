#include "config/yaml_lines.hpp"

#include <algorithm>
#include <sstream>

#include "base/curly_quotes.hpp"
#include "base/text.hpp"

namespace config {
namespace {

bool yaml_would_cut_password(std::string_view content) {
  constexpr std::string_view password_key = "password:";
  constexpr std::string_view section = "mqtt.";
  content.remove_prefix(content.starts_with(section) ? section.size() : 0);
  if (!content.starts_with(password_key)) {
    return false;
  }
  const std::string_view rest = content.substr(password_key.size());
  const std::string_view value = base::trim(rest);
  if (value.starts_with('#')) {
    return !value.starts_with("# ") || is_doubtful_comment(rest);
  }
  const std::size_t comment = value.find(" #");
  const bool cut = comment != std::string::npos && !value.substr(comment).starts_with(" # ");
  return value.starts_with('&') || (cut && value[0] != '"' && value[0] != '\'');
}

std::string_view fault_in_line(std::string_view line) {
  const std::string_view content = base::trim(line);
  if (content.empty() || content.starts_with('#')) {
    return "";
  }
  if (content.starts_with("```")) {
    return "This line is a Markdown fence. Remove the lines with ```.";
  }
  if (line.find('\t') < static_cast<std::size_t>(content.data() - line.data())) {
    return "This line is indented with a tab, which YAML does not allow. Indent it with spaces.";
  }
  if (content.starts_with("\u00a0") || content.find(":\u00a0") != std::string::npos) {
    return "This line holds a no-break space, as text copied from a web page can. Retype its "
           "spaces.";
  }
  if (yaml_would_cut_password(content)) {
    return "mqtt.password: YAML takes # for the start of a comment and & for an anchor. Put the "
           "password in 'single quotes'.";
  }
  return "";
}

bool is_straight_quote(char c) { return c == '"' || c == '\''; }

std::size_t end_of_quoted(std::string_view text, std::size_t open) {
  for (std::size_t at = open + 1; at < text.size(); ++at) {
    if (text.substr(at).starts_with(text[open] == '"' ? "\\" : "''")) {
      ++at;
    } else if (text[at] == text[open]) {
      return at + 1;
    }
  }
  return std::string::npos;
}

/// YAML wants the further lines of a value indented deeper than its key. A line that is not, and
/// holds a key or a comment, was never meant as part of the value.
bool runs_into_other_lines(std::string_view text, std::size_t open, std::size_t end) {
  std::size_t at = text.substr(0, end).find('\n', open);
  // Within brackets, the indentation says nothing, and the parser finds a wrong end by itself.
  if (at == std::string::npos || text.substr(end, 1).find_first_of(",]}") == 0) {
    return false;
  }
  const std::size_t first_line = text.rfind('\n', open) + 1;
  const std::size_t key_column = text.find_first_not_of(" -", first_line) - first_line;
  for (; at < end; at = text.find('\n', at + 1)) {
    const std::string_view line = text.substr(at + 1, text.find('\n', at + 1) - at - 1);
    if (base::trim(line).starts_with("# ") || (line.find_first_not_of(' ') <= key_column &&
                                               line.find_first_of(":#") != std::string::npos)) {
      return true;
    }
  }
  return false;
}

}  // namespace

std::size_t end_of_scalar(std::string_view text, std::size_t start, std::string_view value) {
  if (start >= text.size()) {
    return text.size();
  }
  if (is_straight_quote(text[start])) {
    return end_of_quoted(text, start);
  }
  const bool is_block = text[start] == '|' || text[start] == '>';
  std::size_t end = is_block ? std::min(text.find('\n', start), text.size()) : start;
  // Without quotes, YAML changes nothing but the white space.
  constexpr std::string_view space = " \t\n";
  for (const char c : value) {
    if (space.find(c) == std::string::npos) {
      end = std::min(text.find_first_not_of(space, end), text.size() - 1) + 1;
    }
  }
  return end;
}

std::optional<LineFault> find_unclosed_quote(std::string_view text, std::size_t from,
                                             std::size_t to) {
  for (std::size_t at = from; at < std::min(to, text.size());) {
    const bool starts_word =
        at == 0 || std::string_view(" \t\n[{,:").find(text[at - 1]) != std::string::npos;
    if (starts_word && text[at] == '#') {
      at = text.find('\n', at);
    } else if (starts_word && is_straight_quote(text[at])) {
      const std::size_t end = end_of_quoted(text, at);
      if (end == std::string::npos || runs_into_other_lines(text, at, end)) {
        return LineFault{1 + static_cast<int>(std::ranges::count(text.substr(0, at), '\n')),
                         "The quote on this line is not closed. Close it with a straight quote of "
                         "the same kind; a curly one does not count."};
      }
      at = end;
    } else {
      ++at;
    }
  }
  return std::nullopt;
}

std::optional<LineFault> find_faulty_line(const std::string& text) {
  std::istringstream lines(text);
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    ++number;
    if (const std::string_view why = fault_in_line(line); !why.empty()) {
      return LineFault{number, std::string(why)};
    }
  }
  return std::nullopt;
}

std::optional<LineFault> blame_curly_quotes(const std::string& text, int failed_line) {
  std::istringstream lines(text);
  std::string line;
  for (int number = 0; number < failed_line && std::getline(lines, line);) {
    ++number;
  }
  const std::size_t colon = line.find(": ");
  if (colon == std::string::npos ||
      !base::starts_with_curly_quote(base::trim(std::string_view(line).substr(colon + 1)))) {
    return std::nullopt;
  }
  return LineFault{failed_line,
                   "This is not valid YAML, which does not take curly quotes for quotes. Replace "
                   "them with straight ones, and check the indentation."};
}

bool cuts_curly_quotes(const std::string& value, const std::string& comment) {
  const auto is_quoted = [](std::string_view text) {
    return base::without_curly_quotes(text) != text;
  };
  if (!base::starts_with_curly_quote(value) || is_quoted(value)) {
    return false;
  }
  const std::string line = value + comment;
  // A real comment may follow the closing quote.
  return is_quoted(base::trim(line)) ||
         is_quoted(base::trim(std::string_view(line).substr(0, line.rfind(" #"))));
}

std::string without_idle_tabs(std::string text) {
  for (auto start = text.begin(); start != text.end();) {
    const auto first =
        std::find_if(start, text.end(), [](char c) { return c != ' ' && c != '\t'; });
    if (first == text.end() || *first == '\n' || *first == '#') {
      std::fill(start, first, ' ');
    }
    start = std::find(first, text.end(), '\n');
    start += start != text.end() ? 1 : 0;
  }
  return text;
}

bool is_doubtful_comment(std::string_view rest_of_text) {
  const std::size_t spaces = rest_of_text.find_first_not_of(' ');
  if (spaces == 0 || spaces == std::string::npos || rest_of_text[spaces] != '#') {
    return false;
  }
  std::string_view comment = rest_of_text.substr(spaces + 1);
  comment = comment.substr(0, comment.find('\n'));
  const std::string_view words = base::trim(comment);
  if (words.empty()) {
    return false;
  }
  const bool is_number = words.find_first_not_of("0123456789") == std::string::npos;
  const bool touches_hash = comment.starts_with(words);
  return spaces == 1 ? touches_hash || is_number : touches_hash && is_number;
}

}  // namespace config
