#pragma once

#include "protocol/engine/engine.hpp"
#include "simulator/wire.hpp"

namespace tests {

using namespace std::chrono_literals;
using base::Duration;
using base::Time;

/// The real engine wired to a simulated projector, on a fake clock.
class Rig {
 public:
  struct Frame {
    Time at;
    protocol::Bytes bytes;
    protocol::Code code() const { return bytes[protocol::frame_head_size - 1]; }
  };

  Rig(std::string_view model_name, simulator::Quirks with_quirks, bool on, std::uint64_t seed = 1);

  void run_for(Duration duration);
  /// Submits without letting time pass. Every guarded command is allowed.
  void submit(std::string_view name, std::string_view value, std::string transaction = "");
  /// Submits, and runs until no command is left. Returns the last result.
  protocol::Result command(std::string_view name, std::string_view value);
  void finish_commands();
  void remote(std::string_view name, std::string_view value);
  void unplug();
  void plug_in();

  /// As text, "None" when unknown.
  std::string published(std::string_view name) const;
  std::string target(std::string_view name) const;
  std::string truth(std::string_view name) const;
  std::vector<Time> times_sent(protocol::Code code) const;
  int executed(protocol::Code code) const;

  const std::shared_ptr<const protocol::Model> model;
  simulator::Quirks quirks;
  simulator::Device device;
  simulator::Wire wire;
  protocol::Engine engine;
  Time now = Time{} + 1h;
  std::vector<Frame> frames;
  std::vector<protocol::Result> results;

  /// Takes every frame before the projector does, and may keep it from there by returning false.
  std::function<bool(const Frame&)> on_frame = [](const Frame&) { return true; };
  /// The same for bytes on their way back, which it may also change.
  std::function<void(protocol::Bytes&)> on_output = [](protocol::Bytes&) {};
  std::function<void(const protocol::Result&)> on_result = [](const protocol::Result&) {};
  std::function<void()> on_step = [] {};

 private:
  void step();

  bool plugged_ = false;
};

}  // namespace tests
