#pragma once

#include <vector>

#include "protocol/io/port.hpp"

namespace installer {

/// Where Home Assistant's API is.
struct Address {
  bool tls = false;
  protocol::Endpoint endpoint;
  /// Under which a proxy serves it, such as "/ha". It never ends in a slash.
  std::string path;

  /// The host, with the port unless that is the scheme's own.
  std::string authority() const;
  /// For a resource such as "api/websocket".
  std::string target(std::string_view resource) const;
  /// Whether this is where the Supervisor passes an add-on's requests on.
  bool is_supervisors() const { return !tls && path == "/core"; }
};

/// Takes what a browser shows on any of Home Assistant's pages, or a bare host. Returns all that it
/// can mean, in the order to try. Throws BadInput, whose message repeats no part of the text, as
/// that might be the token.
std::vector<Address> parse_address(std::string_view text);
std::string to_string(const Address& address);

/// Takes a token as it is pasted or saved. Throws BadInput, which does not repeat it either.
std::string parse_token(std::string_view text);

}  // namespace installer
