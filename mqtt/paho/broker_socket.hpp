#pragma once

#include <atomic>
#include <cstdint>

namespace mqtt::paho {

/// Paho neither tunes its socket nor hands it out, so we find it by its peer's port.
class BrokerSocket {
 public:
  /// Switches Nagle's algorithm off, which holds a second message back for 40 ms.
  void find_and_tune(std::uint16_t port);
  /// Lets the broker send the next command at once.
  void acknowledge_now() const;
  void forget() { descriptor_ = -1; }

 private:
  std::atomic<int> descriptor_ = -1;
};

/// Whether the other end of an accepted IPv4 connection is a socket of this process.
bool comes_from_this_process(int accepted);

}  // namespace mqtt::paho
