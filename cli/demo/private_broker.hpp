#pragma once

#include <sys/types.h>

#include <filesystem>

#include "protocol/io/port.hpp"

namespace cli {

/// A Mosquitto of the demo's own, on loopback. It ends with this object, or with the process.
class PrivateBroker {
 public:
  /// Keeps its configuration in `folder`. Throws if Mosquitto is missing or does not come up.
  explicit PrivateBroker(const std::filesystem::path& folder);
  PrivateBroker(const PrivateBroker&) = delete;
  PrivateBroker& operator=(const PrivateBroker&) = delete;
  ~PrivateBroker() { stop(); }

  const protocol::Endpoint& endpoint() const { return endpoint_; }

 private:
  void stop() const;

  protocol::Endpoint endpoint_;
  pid_t process_ = -1;
};

}  // namespace cli
