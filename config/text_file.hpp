#pragma once

#include <string>

namespace config {

inline constexpr std::size_t max_file_size = std::size_t{1024} * 1024;

/// Turns a file's bytes into UTF-8 with plain line ends. Takes a byte-order mark, UTF-16 and
/// CRLF. A legacy code page cannot be told from another, so it is an error. Throws BadInput.
std::string decode_text(std::string bytes, const std::string& file_name);

/// Stops a little after `max_file_size`. Throws BadInput, which calls the file `name`, or
/// else by its path.
std::string read_bytes(const std::string& path, const std::string& name = "");

/// Reads and decodes. Throws BadInput.
std::string read_text_file(const std::string& path);

}  // namespace config
