#pragma once

#include "bridge/service/bridge.hpp"
#include "tests/support/cable.hpp"
#include "tests/support/fake_broker.hpp"
#include "tests/support/fake_store.hpp"

namespace tests {

/// The real bridge between a model of a broker and a simulated projector, on a fake clock.
class Household {
 public:
  static constexpr const char* id = "cinema";

  Household(const std::string& model_name, simulator::Quirks with_quirks, bool on,
            std::uint64_t seed = 1);
  Household(const Household&) = delete;
  Household& operator=(const Household&) = delete;
  ~Household();

  static std::shared_ptr<const protocol::Model> model_named(const std::string& name);

  Time now() const { return runtime.now(); }
  void run_for(Duration duration) { runtime.run_for(duration); }
  /// Each uses `config` as it is now.
  void start();
  void reload() { bridge->reload(config); }
  /// Runs until the process has ended.
  void stop();
  void kill(Duration will_delay);

  /// Such as "projector/cinema/state/power", for "state/power".
  std::string topic(std::string_view suffix) const;
  /// Empty if nothing is retained there.
  std::string retained(const std::string& full_topic) const;
  const bridge::Unit& unit() const { return *bridge->units().at(id); }

  FakeRuntime runtime;
  const std::shared_ptr<const protocol::Model> model;
  simulator::Quirks quirks;
  simulator::Device device;
  simulator::Wire wire;
  Cable cable;
  FakeBroker broker;
  FakeStore store{runtime};
  config::Config config;
  std::optional<bridge::Bridge> bridge;
  base::log::Sink on_log = [](std::string_view, const std::string&) {};
};

}  // namespace tests
