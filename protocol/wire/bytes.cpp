#include "protocol/wire/bytes.hpp"

#include <fmt/core.h>

#include <charconv>

namespace protocol {

std::string to_hex(ByteView bytes) {
  std::string text;
  for (const Byte byte : bytes) {
    text += fmt::format("{}{:02x}", text.empty() ? "" : " ", byte);
  }
  return text;
}

std::optional<Bytes> parse_hex(std::string_view text) {
  Bytes bytes;
  for (std::size_t start = 0; (start = text.find_first_not_of(" \t\r\n,:")) != std::string::npos;) {
    text.remove_prefix(start);
    if (text.starts_with("0x") || text.starts_with("0X")) {
      text.remove_prefix(2);
    }
    Byte byte = 0;
    if (text.size() < 2 ||
        std::from_chars(text.data(), text.data() + 2, byte, 16).ptr != text.data() + 2) {
      return std::nullopt;
    }
    bytes.push_back(byte);
    text.remove_prefix(2);
  }
  return bytes;
}

}  // namespace protocol
