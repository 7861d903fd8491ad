#pragma once

#include <atomic>
#include <cstdint>

namespace mqtt {

/// Paho neither tunes its socket nor hands it out, so we find it by its peer's port.
class BrokerSocket {
 public:
  explicit BrokerSocket(std::uint16_t port) : port_(port) {}

  /// Switches Nagle's algorithm off, which holds a second message back for 40 ms.
  void find_and_tune();
  /// A stock Mosquitto keeps Nagle on, and holds the next command back until we acknowledge
  /// its last bytes. Linux would delay that by 40 ms.
  void acknowledge_now() const;
  void forget() { descriptor_ = -1; }

 private:
  std::uint16_t port_;
  std::atomic<int> descriptor_ = -1;
};

}  // namespace mqtt
