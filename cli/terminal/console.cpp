#include "cli/terminal/console.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>
#include <utf8proc.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <nlohmann/json.hpp>
#include <system_error>
#include <utility>

#include "base/text.hpp"

namespace cli {
namespace {

bool progress_is_on_screen = false;

bool write_line(std::FILE* file, std::string_view text) {
  Progress::clear();
  // JSON and YAML leave foreign text beyond ASCII as it is. Lines, tabs and colours are our own.
  const std::string line = printable(text, "\n\t\x1b") + (text.ends_with('\n') ? "" : "\n");
  return std::fwrite(line.data(), 1, line.size(), file) == line.size() && std::fflush(file) == 0;
}

std::string_view variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

std::string coloured_for(int descriptor, std::string_view text, Colour colour) {
  if (isatty(descriptor) == 0 || !variable("NO_COLOR").empty() || variable("TERM") == "dumb") {
    return std::string(text);
  }
  return fmt::format("\x1b[{}m{}\x1b[0m", static_cast<int>(colour), text);
}

/// Without the codes that colour it.
std::size_t width_on_screen(std::string_view text) {
  std::size_t width = 0;
  bool is_in_code = false;
  while (!text.empty()) {
    const auto c = static_cast<utf8proc_int32_t>(base::take_character(text).value_or(' '));
    is_in_code = is_in_code || c == '\x1b';
    width += is_in_code ? 0 : static_cast<std::size_t>(utf8proc_charwidth(c));
    is_in_code = is_in_code && c != 'm';
  }
  return width;
}

}  // namespace

void print(std::string_view text) {
  // A reader such as `head` may have seen enough.
  if (!write_line(stdout, text) && errno != EPIPE) {
    throw std::system_error(errno, std::generic_category(), "Cannot write the output");
  }
}

void print_error(std::string_view text) { write_line(stderr, text); }

void print_failure(std::string_view text) {
  print_error(coloured_for(STDERR_FILENO, text, Colour::red));
}

void print_warning(std::string_view text) {
  print_error(fmt::format("{} {}", coloured_for(STDERR_FILENO, "Warning:", Colour::yellow), text));
}

bool output_is_closed() {
  // With no event asked for, it reports only an error or a hang-up.
  pollfd output{.fd = STDOUT_FILENO};
  return poll(&output, 1, 0) > 0;
}

std::string coloured(std::string_view text, Colour colour) {
  return coloured_for(STDOUT_FILENO, text, colour);
}

std::string coloured_state(std::string_view word) {
  const auto is_one_of = [&](std::initializer_list<std::string_view> words) {
    return std::ranges::find(words, word) != words.end();
  };
  if (is_one_of({"ok", "on", "up", "online"})) {
    return coloured(word, Colour::green);
  }
  if (is_one_of({"warming_up", "cooling", "connecting", "silent", "not running", "superseded"})) {
    return coloured(word, Colour::yellow);
  }
  if (is_one_of({"down", "offline", "withheld", "rejected", "refused", "failed", "expired"})) {
    return coloured(word, Colour::red);
  }
  return std::string(word);
}

std::string table_cell(const base::Json& value) {
  return value.is_null()     ? "-"
         : value.is_string() ? printable(value.get<std::string>())
                             : base::dump_json(value);
}

std::string format_table(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], width_on_screen(row[i]));
    }
  }
  std::string table;
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      table += row[i] + std::string(widths[i] + 2 - width_on_screen(row[i]), ' ');
    }
    table.erase(table.find_last_not_of(' ') + 1);
    table += '\n';
  }
  return table;
}

void Progress::show(const std::string& text) {
  if (isatty(STDERR_FILENO) != 0) {
    std::fprintf(stderr, "\r\x1b[K%s", text.c_str());
    progress_is_on_screen = true;
  } else if (base::Clock::now() >= next_line_) {
    next_line_ = base::Clock::now() + std::chrono::seconds(5);
    print_error(text);
  }
}

void Progress::clear() {
  if (std::exchange(progress_is_on_screen, false)) {
    std::fputs("\r\x1b[K", stderr);
  }
}

}  // namespace cli
