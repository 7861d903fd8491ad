#include "protocol/io/tcp.hpp"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <memory>
#include <system_error>

namespace protocol {
namespace {

/// The error number, or 0.
int connect_within(int descriptor, const addrinfo& address, Duration timeout) {
  if (connect(descriptor, address.ai_addr, address.ai_addrlen) == 0) {
    return 0;
  }
  if (errno != EINPROGRESS) {
    return errno;
  }
  pollfd writable{.fd = descriptor, .events = POLLOUT};
  if (poll(&writable, 1, static_cast<int>(timeout / std::chrono::milliseconds(1))) <= 0) {
    return ETIMEDOUT;
  }
  int error = 0;
  socklen_t size = sizeof error;
  getsockopt(descriptor, SOL_SOCKET, SO_ERROR, &error, &size);
  return error;
}

using Addresses = std::unique_ptr<addrinfo, decltype(&freeaddrinfo)>;

std::variant<Addresses, LinkError> addresses_of(const Endpoint& endpoint) {
  const addrinfo hints{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  const int lookup =
      getaddrinfo(endpoint.host.c_str(), std::to_string(endpoint.port).c_str(), &hints, &found);
  if (lookup != 0) {
    return LinkError{LinkError::Kind::missing, std::string("the name lookup failed (") +
                                                   gai_strerror(lookup) + ")" +
                                                   lookup_advice(endpoint)};
  }
  return Addresses(found, freeaddrinfo);
}

}  // namespace

std::string lookup_advice(const Endpoint& endpoint) {
  return endpoint.host.ends_with(".local") || endpoint.host.ends_with(".local.")
             ? ". A name that ends in .local needs mDNS, which the bridge's container image does "
               "not have, so give the IP address there. Elsewhere, install libnss-mdns"
             : "";
}

Opened connect_tcp(const Endpoint& endpoint, Duration timeout) {
  const auto addresses = addresses_of(endpoint);
  if (const auto* failure = std::get_if<LinkError>(&addresses)) {
    return *failure;
  }
  const addrinfo* found = std::get<Addresses>(addresses).get();
  int error = 0;
  for (const addrinfo* address = found; address != nullptr; address = address->ai_next) {
    const int descriptor =
        socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    error = descriptor < 0 ? errno : connect_within(descriptor, *address, timeout);
    if (error == 0) {
      return descriptor;
    }
    if (descriptor >= 0) {
      close(descriptor);
    }
  }
  return LinkError{LinkError::Kind::other, std::generic_category().message(error)};
}

void tune_for_frames(int descriptor) {
  const int yes = 1;
  setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
  // Without these two, the kernel would deliver a Power On many minutes after it had failed.
  const unsigned give_up_ms = 8000;
  setsockopt(descriptor, IPPROTO_TCP, TCP_USER_TIMEOUT, &give_up_ms, sizeof give_up_ms);
  const linger discard_on_close{.l_onoff = 1, .l_linger = 0};
  setsockopt(descriptor, SOL_SOCKET, SO_LINGER, &discard_on_close, sizeof discard_on_close);
}

}  // namespace protocol
