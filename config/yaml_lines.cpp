#include "config/yaml_lines.hpp"

#include <algorithm>
#include <sstream>

#include "protocol/text/curly_quotes.hpp"
#include "protocol/text/text.hpp"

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
  const std::string_view value = protocol::trim(rest);
  if (value.starts_with('#')) {
    return !value.starts_with("# ") || is_doubtful_comment(rest);
  }
  const std::size_t comment = value.find(" #");
  const bool cut = comment != std::string::npos && !value.substr(comment).starts_with(" # ");
  return value.starts_with('&') || (cut && value[0] != '"' && value[0] != '\'');
}

std::string_view fault_in_line(std::string_view line) {
  const std::string_view content = protocol::trim(line);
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

}  // namespace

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
  int number = 0;
  for (std::string line; number < failed_line && std::getline(lines, line);) {
    ++number;
    const std::size_t colon = line.find(": ");
    if (colon == std::string::npos || protocol::trim(line).starts_with('#')) {
      continue;
    }
    const std::string_view value = protocol::trim(std::string_view(line).substr(colon + 1));
    // A straight quote that a curly one fails to close makes a later line fail.
    const bool is_to_blame = protocol::starts_with_curly_quote(value)
                                 ? number == failed_line
                                 : protocol::without_curly_quotes(value) != value;
    if (is_to_blame) {
      return LineFault{number,
                       "This is not valid YAML, which does not take curly quotes for quotes. "
                       "Replace them with straight ones, and check the indentation."};
    }
  }
  return std::nullopt;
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
  const std::string_view words = protocol::trim(comment);
  if (words.empty()) {
    return false;
  }
  const bool is_number = words.find_first_not_of("0123456789") == std::string::npos;
  const bool touches_hash = comment.starts_with(words);
  return spaces == 1 ? touches_hash || is_number : touches_hash && is_number;
}

}  // namespace config
