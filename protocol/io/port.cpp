#include "protocol/io/port.hpp"

#include <algorithm>

#include "base/bad_input.hpp"
#include "base/text.hpp"

namespace protocol {

namespace {

constexpr std::string_view name_characters = "abcdefghijklmnopqrstuvwxyz0123456789.-_";

bool consists_of(std::string_view text, std::string_view allowed) {
  return !text.empty() && base::to_lower(text).find_first_not_of(allowed) == std::string::npos;
}

/// Empty if it is none. A zone names a network interface, so it keeps its case.
std::string parse_ipv6(std::string_view text) {
  const std::size_t percent = text.find('%');
  const std::string_view address = text.substr(0, percent);
  if (!consists_of(address, "abcdefghijklmnopqrstuvwxyz0123456789.:")) {
    return "";
  }
  if (percent == std::string::npos) {
    return base::to_lower(address);
  }
  std::string_view zone = text.substr(percent + 1);
  // A URL writes the percent sign as %25.
  if (zone.starts_with("25") && !consists_of(zone, "0123456789")) {
    zone.remove_prefix(2);
  }
  return consists_of(zone, name_characters) ? base::to_lower(address) + "%" + std::string(zone)
                                            : "";
}

/// Such as "tcp:/host:4001" or "tcp//host:4001", which would pass for a relative path.
bool is_mistyped_url(std::string_view text) {
  const std::string first = base::to_lower(text.substr(0, text.find('/')));
  return first.find(':') != std::string::npos ||
         (first == "tcp" && text.find(':') != std::string::npos);
}

/// A path has a slash, so it is never taken for one of these, whatever colons it holds.
bool is_bare_address(std::string_view text) {
  const std::string host = base::to_lower(text.substr(0, text.find(':')));
  return text.find('/') == std::string::npos && host != "tcp" && host != "socket" &&
         (text.starts_with('[') || text.find("::") != std::string::npos ||
          std::count(text.begin(), text.end(), ':') == 1);
}

Endpoint parse_server(std::string_view address) {
  if (address.find('?') != std::string::npos) {
    throw base::BadInput(
        "A serial server's address takes no options. Leave out the ? and what follows.");
  }
  if (address.ends_with('/')) {
    address.remove_suffix(1);
  }
  if (!address.starts_with('[') && address.find("::") != std::string::npos) {
    throw base::BadInput("An IPv6 address goes in square brackets, as in tcp://[fe80::1]:4001.");
  }
  Endpoint endpoint = parse_endpoint(address);
  if (endpoint.port == 0) {
    throw base::BadInput("A serial server's port number cannot be 0.");
  }
  return endpoint;
}

std::string explain_other_scheme(const std::string& scheme) {
  if (scheme == "rfc2217") {
    return "rfc2217:// is not supported. Set the serial server to raw TCP at 19200 8N1, and write "
           "tcp://host:port.";
  }
  if (scheme == "esphome") {
    return "esphome:// is not supported, as it goes through ESPHome's own API. Give the device "
           "ESPHome's uart_tcp in place of serial_proxy, and write tcp://host:port.";
  }
  return "A serial server is written tcp://host:port. It must run in raw TCP mode, not Telnet or "
         "RFC 2217.";
}

}  // namespace

Endpoint parse_endpoint(std::string_view text, int default_port) {
  const bool bracketed = text.starts_with('[') && text.find(']') != std::string::npos;
  const std::size_t host_end =
      bracketed ? text.find(']') + 1 : std::min(text.find(':'), text.size());
  const std::string host = bracketed ? parse_ipv6(text.substr(1, host_end - 2))
                                     : base::to_lower(text.substr(0, host_end));
  if (bracketed ? host.empty() : !consists_of(host, name_characters)) {
    throw base::BadInput(
        "The host must be a name or an address, an IPv6 address in square brackets.");
  }
  const std::string_view rest = text.substr(host_end);
  const int port = rest.empty()     ? default_port
                   : rest[0] == ':' ? base::parse_integer(rest.substr(1)).value_or(-1)
                                    : -1;
  if (port < 0 || port > 0xffff) {
    throw base::BadInput(
        "The host must be followed by a port number up to 65535, as in host:4001.");
  }
  return {host, static_cast<std::uint16_t>(port)};
}

std::string to_string(const Endpoint& endpoint) {
  const bool is_ipv6 = endpoint.host.find(':') != std::string::npos;
  return (is_ipv6 ? "[" + endpoint.host + "]" : endpoint.host) + ":" +
         std::to_string(endpoint.port);
}

Port parse_port(std::string_view text) {
  constexpr std::string_view separator = "://";
  text = base::trim(text);
  if (const std::size_t end = text.find(separator); end != std::string::npos) {
    const std::string scheme = base::to_lower(text.substr(0, end));
    if (scheme != "tcp" && scheme != "socket") {
      throw base::BadInput(explain_other_scheme(scheme));
    }
    return parse_server(text.substr(end + separator.size()));
  }
  if (is_bare_address(text)) {
    return parse_server(text);
  }
  if (is_mistyped_url(text)) {
    throw base::BadInput(
        "A serial server is written tcp://host:port, with a colon and two slashes. A device is a "
        "path, such as /dev/ttyUSB0.");
  }
  if (text.find('/') == std::string::npos || !base::is_one_line(text)) {
    throw base::BadInput("A port is a device's path, such as /dev/ttyUSB0, or tcp://host:port.");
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
