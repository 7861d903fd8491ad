#pragma once

#include <array>

#include "protocol/time.hpp"
#include "protocol/wire/bytes.hpp"

namespace protocol {

inline constexpr std::array<Byte, 3> frame_start{0xbe, 0xef, 0x10};
/// Everything up to and including the code.
inline constexpr std::size_t frame_head_size = 12;
inline constexpr std::size_t max_value_size = 32;

/// Ten bits at 19200 baud.
inline constexpr Duration byte_time = std::chrono::nanoseconds(520'833);
/// Dell asks for this much silence after Power On.
inline constexpr Duration power_on_silence = std::chrono::seconds(5);

/// Where a row of Dell's table differs from the rule.
struct Misprint {
  std::optional<std::uint16_t> crc;  ///< as printed, which is byte-swapped
  std::optional<Byte> payload_size;
  std::optional<Byte> message_size;
  bool operator==(const Misprint&) const = default;
};

/// The readings of Dell's documents that a firmware might follow, in the order we try them.
enum class Framing { rule, whole_frame_crc, printed_crc, printed_row };
inline constexpr std::array all_framings{Framing::rule, Framing::whole_frame_crc,
                                         Framing::printed_crc, Framing::printed_row};

std::string_view to_string(Framing framing);

/// CRC-16/MODBUS.
std::uint16_t crc16(ByteView bytes);

Bytes encode_frame(Code code, ByteView value, Framing framing = Framing::rule,
                   const Misprint& misprint = {});

}  // namespace protocol
