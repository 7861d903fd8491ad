#pragma once

#include <map>
#include <memory>

#include "base/net/error.hpp"
#include "base/net/tls.hpp"
#include "base/time.hpp"

namespace base {

struct HttpRequest {
  std::string method = "GET";
  std::string host;
  std::string target;
  std::map<std::string, std::string> headers;
  std::string body;
};

struct HttpResponse {
  unsigned status = 0;
  std::string body;
  std::string location;  ///< of a redirect, which is never followed
  bool keeps_alive = false;
};

/// Throws NetError if the files cannot be used.
void check_tls_files(const Tls& tls);

/// TLS, HTTP and WebSocket on a connected socket. It keeps Boost.Beast, which is slow to compile,
/// out of all other files. Its calls block, but never past the deadline, and throw NetError.
class WebStream {
 public:
  /// Takes over the descriptor.
  WebStream(int descriptor, Time deadline);
  ~WebStream();

  void set_deadline(Time deadline);
  /// Comes before all else. The certificate must be made for `host`.
  void start_tls(const Tls& tls, const std::string& host);
  void wait_for_data();
  HttpResponse send(const HttpRequest& request);

  /// Turns the connection into a WebSocket, which the remaining calls need.
  void upgrade(const HttpRequest& request);
  void send_text(std::string_view text);
  std::string receive_text();
  /// Takes over another socket, and passes bytes between it and the WebSocket until either ends.
  /// It has no deadline, and does not throw.
  void relay(int descriptor);
  /// The only call that other threads may make.
  void stop_relaying();

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace base
