#pragma once

#include "installer/socket.hpp"

/// HTTP and WebSocket. Only web.cpp includes Boost.Beast, which is slow to compile. Every call
/// blocks, and throws ConnectionError.
namespace installer {

struct HttpRequest {
  std::string method;
  std::string path;
  std::string token;
  std::string json;
};

struct HttpResponse {
  unsigned status = 0;
  std::string body;
  std::string location;  ///< of a redirect, which is never followed
};

/// Keeps its connection open between requests, if the server does.
class HttpClient {
 public:
  explicit HttpClient(Server server) : server_(std::move(server)) {}

  HttpResponse send(const HttpRequest& request, base::Duration patience);

 private:
  Server server_;
  std::unique_ptr<Socket> socket_;
};

/// The server speaks HTTP, but has answered with something other than a WebSocket.
class UpgradeDeclined : public ConnectionError {
 public:
  UpgradeDeclined() : ConnectionError("it offers no WebSocket.") {}
};

class WebSocket {
 public:
  WebSocket(const Server& server, std::string_view path, base::Duration patience);
  ~WebSocket();

  /// Sets the deadline for all calls from now on.
  void allow(base::Duration patience) { socket_.allow(patience); }
  void send(std::string_view text);
  std::string receive();

 private:
  struct Stream;
  Socket socket_;
  std::unique_ptr<Stream> stream_;
};

}  // namespace installer
