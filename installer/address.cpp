#include "installer/address.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/bad_input.hpp"
#include "base/text.hpp"

namespace installer {
namespace {

/// A new Home Assistant OS listens on the port of HTTP instead.
constexpr int traditional_port = 8123;

int port_of_scheme(bool tls) { return tls ? 443 : 80; }

/// Home Assistant's tokens are JSON Web Tokens, which could pass for host names.
bool looks_like_token(std::string_view text) { return text.find(".eyJ") != std::string::npos; }

bool is_visible_ascii(unsigned char c) { return c > ' ' && c <= '~'; }

/// The ports to try if none is given. HTTPS never gives way to HTTP.
std::vector<int> default_ports(std::string_view scheme) {
  if (scheme.empty()) {
    return {traditional_port, port_of_scheme(false)};
  }
  if (scheme == "http") {
    return {port_of_scheme(false), traditional_port};
  }
  if (scheme == "https") {
    return {port_of_scheme(true)};
  }
  throw base::BadInput("Home Assistant's address starts with http:// or https://.");
}

/// Only the server knows where a proxy's path ends and a page's begins. So these are the path and
/// all that lie above it, the longest first.
std::vector<std::string> paths_within(std::string_view typed) {
  std::vector<std::string> paths{""};
  std::string path;
  for (const char c : std::string(typed) + "/") {
    if (c == '/' && !path.empty() && path.back() != '/') {
      paths.insert(paths.begin(), path);
    }
    path += is_visible_ascii(c) ? std::string(1, c)
                                : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  }
  return paths;
}

}  // namespace

std::string Address::authority() const {
  const std::string with_port = protocol::to_string(endpoint);
  return endpoint.port == port_of_scheme(tls) ? with_port.substr(0, with_port.rfind(':'))
                                              : with_port;
}

std::string Address::target(std::string_view resource) const {
  return fmt::format("{}/{}", path, resource);
}

std::vector<Address> parse_address(std::string_view text) {
  using base::BadInput;
  text = base::trim(text);
  text = text.substr(0, text.find_first_of("?#"));
  std::string scheme;
  if (const std::size_t end = text.find("://"); end != std::string::npos) {
    scheme = base::to_lower(text.substr(0, end));
    text.remove_prefix(end + 3);
  }
  const std::string_view authority = text.substr(0, text.find('/'));
  if (looks_like_token(text)) {
    throw BadInput("That looks like the token. Give the address that your browser shows.");
  }
  if (authority.find('@') != std::string::npos) {
    throw BadInput("Home Assistant's address takes no login, as the token is the login.");
  }
  std::vector<Address> addresses;
  for (const int default_port : default_ports(scheme)) {
    protocol::Endpoint endpoint;
    try {
      endpoint = protocol::parse_endpoint(authority, default_port);
    } catch (const BadInput&) {
      throw BadInput("Write Home Assistant's address as in http://homeassistant.local:8123.");
    }
    if (!addresses.empty() && addresses.back().endpoint == endpoint) {
      break;
    }
    const bool tls = scheme.empty() ? endpoint.port == port_of_scheme(true) : scheme == "https";
    for (std::string& path : paths_within(text.substr(authority.size()))) {
      addresses.push_back({tls, endpoint, std::move(path)});
    }
  }
  return addresses;
}

std::string to_string(const Address& address) {
  return (address.tls ? "https://" : "http://") + address.authority() + address.path;
}

std::string parse_token(std::string_view text) {
  text = base::trim(text);
  if (text.size() > 1 && (text[0] == '"' || text[0] == '\'') && text.back() == text[0]) {
    text = text.substr(1, text.size() - 2);
  }
  if (constexpr std::string_view scheme = "Bearer "; text.starts_with(scheme)) {
    text.remove_prefix(scheme.size());
  }
  if (text.empty()) {
    throw base::BadInput("The token is empty.");
  }
  if (!std::ranges::all_of(text, is_visible_ascii)) {
    throw base::BadInput(
        "A token is one long word. This holds a space, a line break or a letter that no token "
        "has.");
  }
  return std::string(text);
}

}  // namespace installer
