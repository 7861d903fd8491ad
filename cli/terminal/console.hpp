#pragma once

#include <string>
#include <vector>

#include "base/json.hpp"
#include "base/text.hpp"
#include "base/time.hpp"

namespace cli {

/// Each adds a line end if there is none. `print` throws if the text cannot be written.
void print(std::string_view text);
void print_error(std::string_view text);
/// These two go to standard error as well, and are coloured on a terminal.
void print_failure(std::string_view text);
void print_warning(std::string_view text);

/// Whether the program that reads our standard output has closed it, as `head` does.
bool output_is_closed();

enum class Colour { red = 31, green = 32, yellow = 33 };

/// For standard output. The text stays as it is unless that is a terminal and NO_COLOR is not set.
std::string coloured(std::string_view text, Colour colour);
/// Colours a word such as "on", "cooling" or "failed" by what it means. Other text stays as it is.
std::string coloured_state(std::string_view word);

/// For text from the broker, which must bring neither lines nor colours of its own.
using base::printable;

/// A dash stands for null.
std::string table_cell(const base::Json& value);
std::string format_table(const std::vector<std::vector<std::string>>& rows);

/// On standard error: one line that rewrites itself on a terminal, and a line now and then
/// anywhere else. Printing anything takes that one line off the screen first.
class Progress {
 public:
  ~Progress() { clear(); }
  void show(const std::string& text);
  static void clear();

 private:
  base::Time next_line_;
};

}  // namespace cli
