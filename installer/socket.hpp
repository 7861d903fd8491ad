#pragma once

#include <memory>
#include <span>
#include <stdexcept>

#include "base/time.hpp"
#include "installer/address.hpp"

struct ssl_st;
struct ssl_ctx_st;

namespace installer {

/// Home Assistant cannot be reached, or has stopped answering. The message is a clause that gives
/// the cause, followed by advice.
class ConnectionError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An address, and the certificate authorities that may vouch for it.
class Server {
 public:
  /// Without a file, it trusts the system's authorities. Throws BadInput.
  Server(Address address, const std::string& ca_file);

  const Address& address() const { return address_; }
  /// Null for plain HTTP.
  ssl_ctx_st* tls_context() const { return tls_context_.get(); }

 private:
  Address address_;
  std::shared_ptr<ssl_ctx_st> tls_context_;
};

/// A connection with or without TLS. Its calls block, but never past the deadline, however slowly
/// the bytes trickle in. They throw ConnectionError.
class Socket {
 public:
  Socket(const Server& server, base::Duration patience);

  /// Sets the deadline for all calls from now on.
  void allow(base::Duration patience);

  /// Both return 0 once the connection is closed.
  std::size_t read_some(std::span<char> buffer);
  std::size_t write_some(std::span<const char> bytes);

 private:
  struct Descriptor {
    int number = -1;
    Descriptor() = default;
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    ~Descriptor();
  };

  void connect(const protocol::Endpoint& endpoint);
  void start_tls(const Server& server);
  [[noreturn]] void time_out() const;
  void wait_for(short events) const;
  /// Whether the call that gave this result has to be made again. It waits until that makes sense.
  bool must_repeat(long result, short events) const;

  base::Duration patience_{};
  base::Time deadline_;
  Descriptor descriptor_;
  std::shared_ptr<ssl_st> tls_;
};

}  // namespace installer
