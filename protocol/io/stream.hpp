#pragma once

#include <string>

#include "base/event_loop.hpp"
#include "protocol/time.hpp"
#include "protocol/wire/bytes.hpp"

namespace protocol {

/// Owns an open descriptor: a serial device, a socket or a pipe. It may be destroyed from
/// within its own callbacks.
class Stream {
 public:
  struct Events {
    std::function<void(ByteView)> received;
    std::function<void(const std::string& cause)> closed;
  };

  Stream(base::EventLoop& loop, int descriptor, Events events);
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream();

  /// Drops what the kernel cannot take now: a frame that goes out late does more harm than
  /// one that is lost.
  void write(ByteView bytes);
  int descriptor() const;

 private:
  struct Impl;
  std::shared_ptr<Impl> impl_;
};

}  // namespace protocol
