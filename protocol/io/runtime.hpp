#pragma once

#include <functional>
#include <memory>

#include "protocol/io/port.hpp"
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

/// All that the logic knows of time and of ports. EventLoop is the real one, and the simulation
/// has its own.
class Runtime {
 public:
  /// What stands behind a Timer.
  class Alarm {
   public:
    virtual ~Alarm() = default;
    virtual void at(Time when) = 0;
    virtual bool pending() const = 0;
  };

  Runtime() = default;
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  virtual ~Runtime() = default;

  virtual Time now() const = 0;
  virtual std::unique_ptr<Alarm> make_alarm(std::function<void()> callback) = 0;
  virtual std::unique_ptr<Channel> open_channel(const Port& port, Channel::Events events) = 0;
};

/// Calls back at a set time, and never after its destruction.
class Timer {
 public:
  Timer(Runtime& runtime, std::function<void()> callback)
      : runtime_(runtime), alarm_(runtime.make_alarm(std::move(callback))) {}

  /// Replaces any earlier time. `never` cancels.
  void at(Time when) { alarm_->at(when); }
  void after(Duration delay) { at(runtime_.now() + delay); }
  bool pending() const { return alarm_->pending(); }

 private:
  Runtime& runtime_;
  std::unique_ptr<Runtime::Alarm> alarm_;
};

}  // namespace protocol
