#include "config/broker_url.hpp"

#include <algorithm>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "protocol/wire/bytes.hpp"

namespace config {
namespace {

using base::BadInput;

constexpr int tls_port = 8883;
constexpr const char* home_assistant_hint =
    "Port 8123 is Home Assistant's web page, not its MQTT broker. The Mosquitto add-on listens on "
    "port 1883 of the same host, as in mqtt://homeassistant.local:1883.";

std::string percent_decode(std::string_view text) {
  std::string decoded;
  while (!text.empty()) {
    const auto byte = text[0] == '%' ? protocol::parse_hex(text.substr(1, 2)) : std::nullopt;
    const bool escaped = byte && byte->size() == 1;
    decoded += escaped ? static_cast<char>(byte->front()) : text[0];
    text.remove_prefix(escaped ? 3 : 1);
  }
  return decoded;
}

/// Where the query of a WebSocket URL starts, unless that question mark is part of a password.
std::size_t start_of_query(std::string_view text) {
  const std::size_t mark = text.find('?');
  if (text.find('=', mark) >= text.find('@', mark)) {
    return std::string::npos;
  }
  std::string_view server = text.substr(0, mark);
  server.remove_prefix(server.rfind('@') + 1);
  try {
    protocol::parse_endpoint(server.substr(0, server.find('/')), 0);
    return mark;
  } catch (const BadInput&) {
    return std::string::npos;
  }
}

}  // namespace

ParsedUrl parse_broker_url(std::string_view text) {
  text = base::trim(text);
  std::string scheme = "mqtt";
  const std::size_t end = text.find("://");
  const bool has_scheme = end != std::string::npos;
  if (has_scheme) {
    scheme = base::to_lower(text.substr(0, end));
    text.remove_prefix(end + 3);
  }
  ParsedUrl parsed;
  BrokerUrl& url = parsed.url;
  url.websocket = scheme == "ws" || scheme == "wss";
  url.tls = scheme == "mqtts" || scheme == "ssl" || scheme == "wss";
  if (!url.websocket && !url.tls && scheme != "mqtt" && scheme != "tcp") {
    const bool is_web_page = text.find(":8123") != std::string::npos;
    throw BadInput("A broker's URL starts with mqtt://, mqtts://, ws:// or wss://." +
                   (is_web_page ? std::string(" ") + home_assistant_hint : ""));
  }
  // The last @, as people paste passwords that hold one.
  const std::size_t query = url.websocket ? start_of_query(text) : std::string::npos;
  if (const std::size_t at = text.rfind('@', query); at != std::string::npos) {
    const std::size_t colon = std::min(text.find(':'), at);
    parsed.username = percent_decode(text.substr(0, colon));
    if (colon < at) {
      parsed.password = percent_decode(text.substr(colon + 1, at - colon - 1));
    }
    text.remove_prefix(at + 1);
  }
  const std::size_t path_start = std::min(text.find_first_of("/?"), text.size());
  const int default_port = url.websocket ? (url.tls ? 443 : 80) : (url.tls ? tls_port : 1883);
  url.endpoint = protocol::parse_endpoint(text.substr(0, path_start), default_port);
  url.tls = url.tls || (!has_scheme && url.endpoint.port == tls_port);
  if (url.endpoint.port == 0) {
    throw BadInput("A broker's port number cannot be 0. Leave it out to use the usual one.");
  }
  const std::string_view path = text.substr(path_start);
  if (!url.websocket && path.size() > 1) {
    throw BadInput(
        "Only a ws:// or wss:// URL takes a path or a query. Remove what follows the host and "
        "port.");
  }
  if (std::any_of(path.begin(), path.end(), [](unsigned char c) { return c <= ' '; })) {
    throw BadInput("A URL's path cannot hold spaces. Write each as %20.");
  }
  if (url.websocket) {
    url.path = (path.starts_with('?') ? "/" : "") + std::string(path);
  }
  return parsed;
}

std::string hint_about_port(const BrokerUrl& url) {
  return url.endpoint.port == 8123 ? home_assistant_hint : "";
}

std::string to_string(const BrokerUrl& url) {
  const std::size_t query = url.path.find('?');
  return std::string(url.websocket ? "ws" : "mqtt") + (url.tls ? "s" : "") + "://" +
         to_string(url.endpoint) + url.path.substr(0, query) +
         (query != std::string::npos ? "?********" : "");
}

}  // namespace config
