#include "mqtt/paho/broker_socket.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <cstddef>
#include <optional>
#include <utility>

#include "base/net/acknowledge.hpp"

namespace mqtt::paho {
namespace {

constexpr int highest_descriptor = 4096;
constexpr int yes = 1;

/// The address and port that `getsockname` or `getpeername` gives for an IPv4 socket.
std::optional<std::pair<in_addr_t, in_port_t>> end_of(int descriptor, decltype(getsockname) get) {
  sockaddr_in address{};
  socklen_t size = sizeof address;
  if (get(descriptor, reinterpret_cast<sockaddr*>(&address), &size) != 0 ||
      address.sin_family != AF_INET) {
    return std::nullopt;
  }
  return std::pair(address.sin_addr.s_addr, address.sin_port);
}

}  // namespace

void BrokerSocket::find_and_tune(std::uint16_t port) {
  static_assert(offsetof(sockaddr_in, sin_port) == offsetof(sockaddr_in6, sin6_port));
  for (int descriptor = 0; descriptor < highest_descriptor; ++descriptor) {
    sockaddr_in6 peer{};
    socklen_t size = sizeof peer;
    if (getpeername(descriptor, reinterpret_cast<sockaddr*>(&peer), &size) != 0 ||
        ntohs(peer.sin6_port) != port) {
      continue;
    }
    // A serial server might use the same port number, but its socket is tuned already.
    int tuned = 0;
    size = sizeof tuned;
    if (getsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &tuned, &size) != 0 || tuned != 0) {
      continue;
    }
    setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
    descriptor_ = descriptor;
    return;
  }
}

void BrokerSocket::acknowledge_now() const {
  if (const int descriptor = descriptor_; descriptor >= 0) {
    base::acknowledge_now(descriptor);
  }
}

bool comes_from_this_process(int accepted) {
  const auto caller = end_of(accepted, getpeername);
  const auto called = end_of(accepted, getsockname);
  for (int descriptor = 0; caller && descriptor < highest_descriptor; ++descriptor) {
    if (end_of(descriptor, getsockname) == caller && end_of(descriptor, getpeername) == called) {
      return true;
    }
  }
  return false;
}

}  // namespace mqtt::paho
