#pragma once

#include "base/back_off.hpp"
#include "protocol/io/greeting.hpp"
#include "protocol/io/runtime.hpp"

namespace protocol {

/// Keeps the way to one projector open, serial or TCP, for ever. It does no I/O of its own.
class Link {
 public:
  /// Optional. Asked before each attempt: the port to open, or why none may be opened.
  using Locate = std::function<std::variant<Port, LinkError>()>;
  struct Events {
    std::function<void()> opened;
    std::function<void(ByteView)> received;
    std::function<void(const LinkError&)> lost;  ///< also for each attempt that fails
    Locate locate;
  };

  Link(Runtime& runtime, Port port, Events events);

  void write(ByteView bytes);
  /// Closes and opens again, without a `lost` unless opening fails.
  void reopen();
  /// While someone is waiting for it, a link that is down is tried at once and then often.
  void set_urgent(bool urgent);
  bool is_open() const { return stage_ == Stage::open; }
  /// When it last opened.
  Time opened_at() const { return opened_at_; }

 private:
  enum class Stage { backing_off, pausing, opening, open };

  void on_time();
  void on_opened();
  void on_received(ByteView bytes);
  void on_closed(const std::string& cause);
  LinkError explain_failure(const LinkError& cause) const;
  void fail(const LinkError& error);

  Runtime& runtime_;
  Port port_;
  Events events_;
  Stage stage_ = Stage::pausing;
  base::BackOff back_off_;
  base::Timer timer_;
  std::unique_ptr<Channel> channel_;
  Time opened_at_;
  Greeting greeting_;
  bool urgent_ = false;
};

}  // namespace protocol
