#pragma once

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

namespace base {

/// A peer with Nagle's algorithm, such as a stock Mosquitto, holds its next message back until we
/// acknowledge its last bytes. Linux would delay that by 40 ms.
inline void acknowledge_now(int descriptor) {
  const int yes = 1;
  setsockopt(descriptor, IPPROTO_TCP, TCP_QUICKACK, &yes, sizeof yes);
}

}  // namespace base
