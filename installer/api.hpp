#pragma once

#include <functional>
#include <nlohmann/json.hpp>

#include "base/json.hpp"
#include "installer/web.hpp"

namespace installer {

/// Home Assistant has understood a request, and has said no.
class Refusal : public std::runtime_error {
 public:
  Refusal(const std::string& message, std::string error_code)
      : std::runtime_error(message), code(std::move(error_code)) {}

  std::string code;  ///< the WebSocket API's, or else the HTTP status
};

/// The first of the addresses at which a Home Assistant answers. It needs no token. Throws BadInput
/// as Server does, or std::runtime_error with what went wrong on each port.
Server find_server(const std::vector<Address>& addresses, const std::string& ca_file);

/// An administrator's connection to Home Assistant. Every call blocks for a bounded time, and
/// throws Refusal or std::runtime_error with a message for the user. No message holds the token.
class Api {
 public:
  /// The token is sent only after the other side has greeted as Home Assistant does.
  Api(const Server& server, std::string token);

  /// A command of the WebSocket API.
  base::Json ask(const std::string& type, base::Json fields = base::Json::object());
  /// A request to the REST API, with a path under /api/.
  base::Json rest(const std::string& method, const std::string& path, const base::Json& body = {});

  const Address& address() const { return address_; }
  const std::string& version() const { return version_; }
  bool is_older_than(int year, int month) const;

 private:
  base::Json exchange(const base::Json& message);
  std::string quote_without_token(std::string text) const;

  Address address_;
  std::string token_;
  std::string version_;
  HttpClient http_;
  std::unique_ptr<WebSocket> socket_;
  int last_id_ = 0;
};

/// Asks again and again until the answer is yes. False if the time runs out first.
bool poll_until(const std::function<bool()>& done, base::Duration patience);

}  // namespace installer
