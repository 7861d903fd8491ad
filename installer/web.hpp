#pragma once

#include "base/net/web_stream.hpp"
#include "installer/address.hpp"

/// HTTP and WebSocket, with errors in words for a user of Home Assistant. Every call blocks for a
/// bounded time, and throws ConnectionError.
namespace installer {

/// Home Assistant cannot be reached, or has stopped answering. The message is a clause that gives
/// the cause, followed by advice.
class ConnectionError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The server speaks HTTP, but has answered with something other than a WebSocket.
class UpgradeDeclined : public ConnectionError {
 public:
  UpgradeDeclined() : ConnectionError("it offers no WebSocket.") {}
};

/// An address, and the certificate authorities that may vouch for it.
class Server {
 public:
  /// Without a file, it trusts the system's authorities. Throws BadInput.
  Server(Address address, const std::string& ca_file);

  const Address& address() const { return address_; }
  const base::Tls& tls() const { return tls_; }

 private:
  Address address_;
  base::Tls tls_;
};

struct ApiRequest {
  std::string method;
  std::string path;
  std::string token;
  std::string json;
};

/// Keeps its connection open between requests, if the server does.
class HttpClient {
 public:
  explicit HttpClient(Server server) : server_(std::move(server)) {}

  base::HttpResponse send(const ApiRequest& request, base::Duration patience);

 private:
  Server server_;
  std::unique_ptr<base::WebStream> stream_;
};

class WebSocket {
 public:
  WebSocket(const Server& server, std::string_view path, base::Duration patience);

  /// Sets the deadline for all calls from now on.
  void allow(base::Duration patience);
  void send(std::string_view text);
  std::string receive();

 private:
  std::string host_;
  base::Duration patience_;
  std::unique_ptr<base::WebStream> stream_;
};

}  // namespace installer
