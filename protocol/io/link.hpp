#pragma once

#include "protocol/io/back_off.hpp"
#include "protocol/io/port.hpp"
#include "protocol/io/stream.hpp"

namespace protocol {

/// The way to one projector, serial or TCP. It reconnects for ever.
class Link {
 public:
  struct Events {
    std::function<void()> opened;
    std::function<void(ByteView)> received;
    std::function<void(const LinkError&)> lost;  ///< also for each attempt that fails
  };

  Link(EventLoop& loop, Port port, Events events);
  ~Link();

  void write(ByteView bytes);
  /// Closes and opens again, without a `lost` unless opening fails.
  void reopen();
  bool is_open() const { return stream_.has_value(); }

 private:
  void open();
  void dial(const Endpoint& endpoint);
  void adopt(const Opened& opened);
  void on_closed(const std::string& cause);
  void close();
  void fail(const LinkError& error);

  EventLoop& loop_;
  Port port_;
  Events events_;
  BackOff back_off_;
  Timer retry_;
  Timer slow_dial_;
  std::optional<BackgroundTask> dialling_;
  std::optional<Stream> stream_;
  std::string greeting_;  ///< the first bytes, where a busy serial server says so
};

}  // namespace protocol
