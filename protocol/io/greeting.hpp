#pragma once

#include <optional>

#include "protocol/io/port.hpp"
#include "protocol/wire/bytes.hpp"

namespace protocol {

/// What a serial server sends of its own on a new connection: text, or Telnet's negotiation.
/// It ends at the first other byte, as a projector's replies can hold any value.
class Greeting {
 public:
  /// Returns those of the bytes that may be the projector's, which Telnet's never are.
  Bytes filter(ByteView bytes);

  bool is_telnet() const { return stage_ == Stage::telnet; }
  /// What it tells of a fault of the server with this name.
  std::optional<LinkError> complaint(const std::string& server) const;

 private:
  enum class Stage { text, after_escape, telnet, over };

  Stage stage_ = Stage::text;
  std::string text_;
};

}  // namespace protocol
