#include "protocol/wire/frame.hpp"

#include <algorithm>

namespace protocol {
namespace {

constexpr std::size_t payload_size_at = 3;
constexpr std::size_t crc_at = 5;
constexpr std::size_t message_size_at = 9;

}  // namespace

std::string_view to_string(Framing framing) {
  constexpr std::array<std::string_view, 4> names{"rule", "whole_frame_crc", "printed_crc",
                                                  "printed_row"};
  return names.at(static_cast<std::size_t>(framing));
}

std::uint16_t crc16(ByteView bytes) {
  unsigned crc = 0xffff;
  for (const Byte byte : bytes) {
    crc ^= byte;
    for (int bit = 0; bit < 8; ++bit) {
      crc = (crc & 1) != 0 ? (crc >> 1) ^ 0xa001 : crc >> 1;
    }
  }
  return static_cast<std::uint16_t>(crc);
}

Bytes encode_frame(Code code, ByteView value, Framing framing, const Misprint& misprint) {
  Bytes frame{frame_start[0], frame_start[1], frame_start[2], 0, 0, 0, 0, 0x11, 0x11, 0, 0, code};
  for (const Byte byte : value) {
    frame.push_back(byte);
  }
  frame[payload_size_at] = static_cast<Byte>(5 + value.size());
  frame[message_size_at] = static_cast<Byte>(1 + value.size());

  const std::size_t covered = framing == Framing::whole_frame_crc ? frame.size() : frame_head_size;
  const std::uint16_t crc = crc16(ByteView(frame).first(covered));
  frame[crc_at] = static_cast<Byte>(crc >> 8);
  frame[crc_at + 1] = static_cast<Byte>(crc);

  if (framing >= Framing::printed_crc && misprint.crc) {
    frame[crc_at] = static_cast<Byte>(*misprint.crc);
    frame[crc_at + 1] = static_cast<Byte>(*misprint.crc >> 8);
  }
  if (framing == Framing::printed_row) {
    frame[payload_size_at] = misprint.payload_size.value_or(frame[payload_size_at]);
    frame[message_size_at] = misprint.message_size.value_or(frame[message_size_at]);
  }
  return frame;
}

}  // namespace protocol
