#include "mqtt/paho/broker_socket.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <cstddef>

namespace mqtt {
namespace {

constexpr int highest_descriptor = 4096;
constexpr int yes = 1;

}  // namespace

void BrokerSocket::find_and_tune() {
  static_assert(offsetof(sockaddr_in, sin_port) == offsetof(sockaddr_in6, sin6_port));
  for (int descriptor = 0; descriptor < highest_descriptor; ++descriptor) {
    sockaddr_in6 peer{};
    socklen_t size = sizeof peer;
    if (getpeername(descriptor, reinterpret_cast<sockaddr*>(&peer), &size) != 0 ||
        ntohs(peer.sin6_port) != port_) {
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
    setsockopt(descriptor, IPPROTO_TCP, TCP_QUICKACK, &yes, sizeof yes);
  }
}

}  // namespace mqtt
