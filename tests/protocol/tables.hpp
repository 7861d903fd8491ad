#pragma once

#include <map>
#include <sstream>
#include <string>
#include <vector>

namespace tests {

inline std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) {
    parts.push_back(part);
  }
  return parts;
}

/// The cells of each row of a .tsv file in this folder.
inline std::vector<std::vector<std::string>> read_table(const std::string& name) {
  const std::map<std::string, std::string> files{
#include "dell_rows.inc"
  };
  std::vector<std::vector<std::string>> rows;
  for (const std::string& line : split(files.at(name), '\n')) {
    if (!line.starts_with('#')) {
      rows.push_back(split(line, '\t'));
    }
  }
  return rows;
}

}  // namespace tests
