#include "protocol/io/port.hpp"

#include <algorithm>

#include "protocol/bad_input.hpp"
#include "protocol/text/text.hpp"

namespace protocol {

namespace {

constexpr std::string_view name_characters = "abcdefghijklmnopqrstuvwxyz0123456789.-_";

bool consists_of(std::string_view text, std::string_view allowed) {
  return !text.empty() && to_lower(text).find_first_not_of(allowed) == std::string::npos;
}

/// Empty if it is none. A zone names a network interface, so it keeps its case.
std::string parse_ipv6(std::string_view text) {
  const std::size_t percent = text.find('%');
  const std::string_view address = text.substr(0, percent);
  if (!consists_of(address, "abcdefghijklmnopqrstuvwxyz0123456789.:")) {
    return "";
  }
  if (percent == std::string::npos) {
    return to_lower(address);
  }
  std::string_view zone = text.substr(percent + 1);
  // A URL writes the percent sign as %25.
  if (zone.starts_with("25") && !consists_of(zone, "0123456789")) {
    zone.remove_prefix(2);
  }
  return consists_of(zone, name_characters) ? to_lower(address) + "%" + std::string(zone) : "";
}

/// Such as "tcp:/host:4001" or "tcp//host:4001", which would pass for a relative path.
bool is_mistyped_url(std::string_view text) {
  const std::string first = to_lower(text.substr(0, text.find('/')));
  return first.find(':') != std::string::npos ||
         (first == "tcp" && text.find(':') != std::string::npos);
}

}  // namespace

Endpoint parse_endpoint(std::string_view text, int default_port) {
  const bool bracketed = text.starts_with('[') && text.find(']') != std::string::npos;
  const std::size_t host_end =
      bracketed ? text.find(']') + 1 : std::min(text.find(':'), text.size());
  const std::string host =
      bracketed ? parse_ipv6(text.substr(1, host_end - 2)) : to_lower(text.substr(0, host_end));
  if (bracketed ? host.empty() : !consists_of(host, name_characters)) {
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
  if (is_mistyped_url(text)) {
    throw BadInput(
        "A serial server is written tcp://host:port, with a colon and two slashes. A device is a "
        "path, such as /dev/ttyUSB0.");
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
