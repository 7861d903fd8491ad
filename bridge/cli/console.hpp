#pragma once

#include <string>
#include <vector>

#include "protocol/time.hpp"

namespace bridge::cli {

/// Each adds a line end if there is none. `print` throws if the text cannot be written.
void print(std::string_view text);
void print_error(std::string_view text);

/// Text from the broker, without the control characters that would steer a terminal.
std::string printable(std::string text);

std::string format_table(const std::vector<std::vector<std::string>>& rows);

/// On standard error: one line that rewrites itself on a terminal, and a line now and then
/// anywhere else.
class Progress {
 public:
  ~Progress() { clear(); }
  void show(const std::string& text);
  void clear();

 private:
  bool on_screen_ = false;
  protocol::Time next_line_;
};

}  // namespace bridge::cli
