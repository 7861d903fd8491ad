#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace protocol {

using Byte = std::uint8_t;
using Bytes = std::vector<Byte>;
using ByteView = std::span<const Byte>;

/// A command code from Dell's tables.
using Code = std::uint8_t;

/// Whether it is a printable ASCII character, a tab or a line break.
inline bool is_text(Byte byte) {
  return (byte >= ' ' && byte <= '~') || byte == '\r' || byte == '\n' || byte == '\t';
}

/// "be ef 10"
std::string to_hex(ByteView bytes);

/// Takes "68 08", "6808" and "0x68, 0x08".
std::optional<Bytes> parse_hex(std::string_view text);

}  // namespace protocol
