#include "protocol/io/greeting.hpp"

#include <fmt/core.h>

namespace protocol {
namespace {

constexpr std::size_t longest_text = 512;

/// Telnet's IAC. RFC 2217 is an option of Telnet, so it opens in the same way.
constexpr Byte telnet_escape = 0xff;

/// SB, WILL, WON'T, DO and DON'T.
bool is_telnet_verb(Byte byte) { return byte >= 0xfa && byte <= 0xfe; }

}  // namespace

Bytes Greeting::filter(ByteView bytes) {
  Bytes passed;
  for (const Byte byte : bytes) {
    if (stage_ == Stage::telnet || (stage_ == Stage::after_escape && is_telnet_verb(byte))) {
      stage_ = Stage::telnet;
      return {};
    }
    if (stage_ == Stage::text && byte == telnet_escape) {
      stage_ = Stage::after_escape;
      continue;
    }
    if (stage_ == Stage::after_escape) {
      passed.push_back(telnet_escape);
    }
    if (stage_ == Stage::text && is_text(byte) && text_.size() < longest_text) {
      text_ += static_cast<char>(byte);
    } else {
      stage_ = Stage::over;
    }
    passed.push_back(byte);
  }
  return passed;
}

std::optional<LinkError> Greeting::complaint(const std::string& server) const {
  if (is_telnet()) {
    return LinkError{
        LinkError::Kind::wrong_mode,
        fmt::format("The serial server at {} speaks Telnet or RFC 2217, which garbles commands. "
                    "Check its mode: it must be raw TCP, in ser2net \"accepter: tcp,PORT\".",
                    server)};
  }
  // First, as its reason may be that the device is "already in use".
  if (const std::size_t start = text_.find("Device open failure"); start != std::string::npos) {
    return LinkError{
        LinkError::Kind::missing,
        fmt::format("The serial server at {} cannot open its serial port ({}). Check the adapter "
                    "there, and the device's path and permissions.",
                    server, text_.substr(start, text_.find_first_of("\r\n", start) - start))};
  }
  if (text_.find("already in use") != std::string::npos) {
    return LinkError{
        LinkError::Kind::busy,
        fmt::format(
            "The serial server at {} is busy: its port is in use. Check for another client.",
            server)};
  }
  return std::nullopt;
}

}  // namespace protocol
