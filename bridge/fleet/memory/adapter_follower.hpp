#pragma once

#include "bridge/fleet/memory/memory.hpp"
#include "protocol/io/runtime.hpp"

namespace bridge {

/// A name such as /dev/ttyUSB0 may lead to another room after a boot. This remembers on which
/// adapter a projector has answered, and goes on using that one.
class AdapterFollower {
 public:
  /// Each must outlive it.
  AdapterFollower(protocol::Runtime& runtime, Memory& memory, const config::Projector& config)
      : runtime_(runtime), memory_(memory), config_(config) {}

  /// The port to open now, or why none may be opened.
  std::variant<protocol::Port, protocol::LinkError> locate();
  /// Call while the projector answers.
  void on_answer();

 private:
  /// The id of the other projector to which our port leads, through this adapter; empty if there is
  /// none.
  std::string owner_of(const std::string& adapter, const protocol::SerialNames& names) const;

  protocol::Runtime& runtime_;
  Memory& memory_;
  const config::Projector& config_;
  std::string on_trial_;  ///< the adapter that is open, unless it is the remembered one
  bool has_logged_move_ = false;
};

}  // namespace bridge
