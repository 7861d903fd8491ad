#include "installer/address.hpp"

#include <algorithm>

#include "base/bad_input.hpp"
#include "base/text.hpp"

namespace installer {
namespace {

constexpr int usual_port = 8123;

int port_of_scheme(bool tls) { return tls ? 443 : 80; }

/// Home Assistant's tokens are JSON Web Tokens, which could pass for host names.
bool looks_like_token(std::string_view text) { return text.find(".eyJ") != std::string::npos; }

}  // namespace

std::string Address::authority() const {
  const std::string with_port = protocol::to_string(endpoint);
  return endpoint.port == port_of_scheme(tls) ? with_port.substr(0, with_port.rfind(':'))
                                              : with_port;
}

std::string Address::target(std::string_view path) const {
  return (through_supervisor ? "/core/" : "/") + std::string(path);
}

Address parse_address(std::string_view text) {
  using base::BadInput;
  text = base::trim(text);
  Address address;
  int default_port = usual_port;
  const std::size_t end = text.find("://");
  const bool has_scheme = end != std::string::npos;
  if (has_scheme) {
    const std::string scheme = base::to_lower(text.substr(0, end));
    if (scheme != "http" && scheme != "https") {
      throw BadInput("Home Assistant's address starts with http:// or https://.");
    }
    address.tls = scheme == "https";
    default_port = port_of_scheme(address.tls);
    text.remove_prefix(end + 3);
  }
  const std::string_view authority = text.substr(0, text.find_first_of("/?#"));
  if (looks_like_token(authority)) {
    throw BadInput("That looks like the token. Give the address that your browser shows.");
  }
  if (authority.find('@') != std::string::npos) {
    throw BadInput("Home Assistant's address takes no login, as the token is the login.");
  }
  try {
    address.endpoint = protocol::parse_endpoint(authority, default_port);
  } catch (const BadInput&) {
    throw BadInput("Write Home Assistant's address as in http://homeassistant.local:8123.");
  }
  address.tls = address.tls || (!has_scheme && address.endpoint.port == port_of_scheme(true));
  // Home Assistant cannot be served under a path, so any other path is only one of its pages.
  const std::string_view path = text.substr(authority.size());
  address.through_supervisor = path == "/core" || path.starts_with("/core/");
  return address;
}

std::string to_string(const Address& address) {
  return (address.tls ? "https://" : "http://") + address.authority() +
         (address.through_supervisor ? "/core" : "");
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
  if (std::any_of(text.begin(), text.end(), [](unsigned char c) { return c <= ' ' || c > '~'; })) {
    throw base::BadInput(
        "A token is one long word. This holds a space, a line break or a letter that no token "
        "has.");
  }
  return std::string(text);
}

}  // namespace installer
