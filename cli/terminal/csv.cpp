#include "cli/terminal/csv.hpp"

#include <algorithm>
#include <iomanip>
#include <nlohmann/json.hpp>
#include <sstream>

#include "cli/terminal/console.hpp"

namespace cli {
namespace {

std::string csv_cell(const base::Json& value) {
  if (!value.is_string()) {
    return value.is_null() ? "" : value.dump();
  }
  std::string text = printable(value.get<std::string>());
  if (text.find_first_of("=+-@") == text.find_first_not_of(' ') && !text.empty()) {
    text.insert(0, "'");
  }
  // A spreadsheet may split at a semicolon too.
  if (text.find_first_of("\",;") == std::string::npos) {
    return text;
  }
  return (std::ostringstream() << std::quoted(text, '"', '"')).str();
}

}  // namespace

std::string format_csv(const base::Json& rows) {
  std::string text;
  for (const auto& column : rows.front().items()) {
    text += column.key() + ",";
  }
  for (const base::Json& row : rows) {
    text.back() = '\n';
    for (const base::Json& value : row) {
      text += csv_cell(value) + ",";
    }
  }
  text.back() = '\n';
  // Excel reads UTF-8 only after a byte order mark, which a script would rather do without.
  const bool is_ascii = std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; });
  return is_ascii ? text : "\xef\xbb\xbf" + text;
}

}  // namespace cli
