#pragma once

#include "simulator/wire.hpp"
#include "tests/support/fake_runtime.hpp"

namespace tests {

/// The way from the bridge's channels to a simulated projector, and what can go wrong with it.
class Cable {
 public:
  enum class Fault {
    none,
    unplugged,     ///< the channel closes, and none opens
    pulled,        ///< channels open, but carry nothing
    half_open,     ///< the present channel carries nothing, and does not say so
    slow_to_open,  ///< the channel closes, and attempts hang
    one_way,       ///< requests arrive, but no reply does
    one_behind,    ///< the present channel holds each reply back until the next request
  };

  /// Every port leads to the projector but this one.
  static constexpr const char* dead_port = "/dev/nothing";

  Cable(FakeRuntime& runtime, simulator::Wire& wire);

  void set_fault(Fault fault);
  bool is_opening() const;
  bool carries_requests() const;
  bool carries_replies() const;

  /// How long after a request the reply comes that `Fault::one_behind` has held back.
  Duration release_time = 1ms;

  std::function<void()> on_attempt = [] {};
  std::function<void()> on_opened = [] {};
  /// `carry` takes the frame to the projector, if the cable does.
  std::function<void(protocol::ByteView frame, const std::function<void()>& carry)> on_frame =
      [](protocol::ByteView, const std::function<void()>& carry) { carry(); };
  std::function<void(protocol::ByteView)> on_output = [](protocol::ByteView) {};

 private:
  class End;

  void deliver();

  FakeRuntime& runtime_;
  simulator::Wire& wire_;
  base::Timer output_;
  End* end_ = nullptr;
  Fault fault_ = Fault::none;
};

}  // namespace tests
