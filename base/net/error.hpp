#pragma once

#include <stdexcept>

namespace base {

/// The facts of a failed connection, from which the caller words a message. `what` is the reason in
/// the library's words.
class NetError : public std::runtime_error {
 public:
  enum class Kind {
    unreachable,
    timed_out,
    closed,
    unreadable,
    no_websocket,  ///< the server speaks HTTP, but declines the upgrade
    tls_files,     ///< our own certificates or key cannot be used
    tls_handshake,
    tls_ended,         ///< the server has ended the session after the handshake
    certificate_name,  ///< the reason gives the names that it is for, quoted
    certificate_date,
    certificate_trust,
  };

  NetError(Kind of_kind, const std::string& reason, unsigned status = 0)
      : std::runtime_error(reason), kind(of_kind), http_status(status) {}

  Kind kind;
  unsigned http_status;  ///< of a declined upgrade; 0 if it is not known
};

}  // namespace base
