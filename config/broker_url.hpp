#pragma once

#include <optional>

#include "protocol/io/port.hpp"

namespace config {

struct BrokerUrl {
  bool tls = false;
  bool websocket = false;
  protocol::Endpoint endpoint{"localhost", 1883};
  std::string path;  ///< WebSockets only. It may hold a token, so it is never shown whole.
  bool operator==(const BrokerUrl&) const = default;
};

struct ParsedUrl {
  BrokerUrl url;
  std::optional<std::string> username;
  std::optional<std::string> password;
};

/// Throws BadInput, whose message repeats no part of the text.
ParsedUrl parse_broker_url(std::string_view text);

/// A sentence if the URL has the port of Home Assistant's web page, and else nothing.
std::string hint_about_port(const BrokerUrl& url);

/// Safe to log: without credentials, and with a query masked.
std::string to_string(const BrokerUrl& url);

}  // namespace config
