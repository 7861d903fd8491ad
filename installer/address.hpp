#pragma once

#include "protocol/io/port.hpp"

namespace installer {

/// Where Home Assistant's API is.
struct Address {
  bool tls = false;
  protocol::Endpoint endpoint;
  /// The Supervisor passes an add-on's requests on from under /core.
  bool through_supervisor = false;

  /// The host, with the port unless that is the scheme's own.
  std::string authority() const;
  /// For a path such as "api/websocket".
  std::string target(std::string_view path) const;
};

/// Takes what a browser shows on any of Home Assistant's pages, or a bare host. Throws BadInput,
/// whose message repeats no part of the text, as that might be the token.
Address parse_address(std::string_view text);
std::string to_string(const Address& address);

/// Takes a token as it is pasted or saved. Throws BadInput, which does not repeat it either.
std::string parse_token(std::string_view text);

}  // namespace installer
