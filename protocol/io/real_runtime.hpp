#pragma once

#include "base/event_loop.hpp"
#include "protocol/io/runtime.hpp"

namespace protocol {

/// Opens real serial devices, and real connections to serial servers.
class RealRuntime final : public Runtime {
 public:
  explicit RealRuntime(base::EventLoop& loop) : loop_(loop) {}

  Time now() const override { return loop_.now(); }
  base::WallTime wall_time() const override { return loop_.wall_time(); }
  std::unique_ptr<Alarm> make_alarm(std::function<void()> callback) override {
    return loop_.make_alarm(std::move(callback));
  }
  std::unique_ptr<Channel> open_channel(const Port& port, Channel::Events events) override;
  SerialNames serial_names() const override { return SerialNames(); }

 private:
  base::EventLoop& loop_;
};

}  // namespace protocol
