#include "protocol/io/port.hpp"

#include <algorithm>

#include "protocol/bad_input.hpp"
#include "protocol/text/text.hpp"

namespace protocol {

Endpoint parse_endpoint(std::string_view text, int default_port) {
  const bool bracketed = text.starts_with('[') && text.find(']') != std::string::npos;
  const std::size_t host_end =
      bracketed ? text.find(']') + 1 : std::min(text.find(':'), text.size());
  const std::string host =
      to_lower(bracketed ? text.substr(1, host_end - 2) : text.substr(0, host_end));
  const std::string_view allowed = bracketed ? "abcdefghijklmnopqrstuvwxyz0123456789.:%"
                                             : "abcdefghijklmnopqrstuvwxyz0123456789.-_";
  if (host.empty() || host.find_first_not_of(allowed) != std::string::npos) {
    throw BadInput("The host must be a name or an address, an IPv6 address in square brackets.");
  }
  const std::string_view rest = text.substr(host_end);
  const int port = rest.empty()     ? default_port
                   : rest[0] == ':' ? parse_integer(rest.substr(1)).value_or(-1)
                                    : -1;
  if (port < 0 || port > 0xffff) {
    throw BadInput("The host must be followed by a port number up to 65535, as in host:4001.");
  }
  return {host, static_cast<std::uint16_t>(port)};
}

std::string to_string(const Endpoint& endpoint) {
  const bool is_ipv6 = endpoint.host.find(':') != std::string::npos;
  return (is_ipv6 ? "[" + endpoint.host + "]" : endpoint.host) + ":" +
         std::to_string(endpoint.port);
}

Port parse_port(std::string_view text) {
  constexpr std::string_view scheme = "tcp://";
  text = trim(text);
  if (to_lower(text).starts_with(scheme)) {
    if (text.ends_with('/')) {
      text.remove_suffix(1);
    }
    const Endpoint endpoint = parse_endpoint(text.substr(std::min(scheme.size(), text.size())));
    if (endpoint.port == 0) {
      throw BadInput("A serial server's port number cannot be 0.");
    }
    return endpoint;
  }
  if (text.find("://") != std::string::npos) {
    throw BadInput(
        "A serial server is written tcp://host:port. It must run in raw TCP mode, not Telnet or "
        "RFC 2217.");
  }
  if (text.find('/') == std::string::npos || !is_one_line(text)) {
    throw BadInput("A port is a device's path, such as /dev/ttyUSB0, or tcp://host:port.");
  }
  return std::string(text);
}

std::string to_string(const Port& port) {
  if (const auto* endpoint = std::get_if<Endpoint>(&port)) {
    return "tcp://" + to_string(*endpoint);
  }
  return std::get<std::string>(port);
}

}  // namespace protocol
