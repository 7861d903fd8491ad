#include "bridge/cli/console.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <system_error>

namespace bridge::cli {
namespace {

bool write_line(std::FILE* file, std::string_view text) {
  const std::string line = std::string(text) + (text.ends_with('\n') ? "" : "\n");
  return std::fwrite(line.data(), 1, line.size(), file) == line.size() && std::fflush(file) == 0;
}

}  // namespace

void print(std::string_view text) {
  // A reader such as `head` may have seen enough.
  if (!write_line(stdout, text) && errno != EPIPE) {
    throw std::system_error(errno, std::generic_category(), "Cannot write the output");
  }
}

void print_error(std::string_view text) { write_line(stderr, text); }

std::string printable(std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return c < ' ' || c == 0x7f; }, ' ');
  return text;
}

std::string format_table(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], row[i].size());
    }
  }
  std::string table;
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      table += row[i] + std::string(widths[i] + 2 - row[i].size(), ' ');
    }
    table.erase(table.find_last_not_of(' ') + 1);
    table += '\n';
  }
  return table;
}

void Progress::show(const std::string& text) {
  if (isatty(STDERR_FILENO) != 0) {
    std::fprintf(stderr, "\r\x1b[K%s", text.c_str());
    on_screen_ = true;
  } else if (protocol::Clock::now() >= next_line_) {
    next_line_ = protocol::Clock::now() + std::chrono::seconds(5);
    print_error(text);
  }
}

void Progress::clear() {
  if (on_screen_) {
    std::fputs("\r\x1b[K", stderr);
  }
  on_screen_ = false;
}

}  // namespace bridge::cli
