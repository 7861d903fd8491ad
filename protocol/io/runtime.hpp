#pragma once

#include <functional>
#include <memory>

#include "base/scheduler.hpp"
#include "protocol/io/port.hpp"
#include "protocol/io/serial_names.hpp"
#include "protocol/time.hpp"
#include "protocol/wire/bytes.hpp"

namespace protocol {

/// One attempt to open a port, and the connection that comes of it. It calls back only later,
/// never after its destruction, and may be destroyed from within a callback.
class Channel {
 public:
  struct Events {
    std::function<void()> opened;
    std::function<void(const LinkError&)> failed;
    std::function<void(ByteView)> received;
    std::function<void(const std::string& cause)> closed;
  };

  virtual ~Channel() = default;
  /// Does nothing until it is open.
  virtual void write(ByteView bytes) = 0;
};

/// All that the logic knows of time and of ports. RealRuntime is the real one, and the simulation
/// has its own.
class Runtime : public base::Scheduler {
 public:
  virtual std::unique_ptr<Channel> open_channel(const Port& port, Channel::Events events) = 0;
  virtual SerialNames serial_names() const = 0;
};

}  // namespace protocol
