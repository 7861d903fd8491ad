#pragma once

#include "tests/simulation/judge.hpp"

namespace tests {

/// What goes wrong in a household, and what its administrator does, at random. Each fault ends by
/// itself, and tells the judge for how long it excuses the bridge.
class Troubles {
 public:
  Troubles(Household& house, Judge& judge, simulator::Random& random)
      : house_(house), judge_(judge), random_(random) {}

  void start_bridge();
  void upset_projector();
  /// For this long, the projector refuses every request.
  void keep_projector_busy(Duration length);
  void break_cable(Cable::Fault fault, Duration length);
  /// For this long, the projector obeys, but its status cannot be read.
  void make_status_unreadable(Duration length);
  void upset_broker();
  void reload();
  void restart_bridge();
  /// A restart as from version 0.3, which had no store and no identity.
  void upgrade_bridge();
  /// The broker keeps its store, and publishes no last will. The caller starts the bridge again.
  void cut_power_of_bridge_and_broker();
  /// Tells the judge that the bridge has stopped running our projector.
  void on_projector_ended();
  void excuse_broker(Duration length);
  /// From now until `end_hiccups`, the network to the broker stalls every so often.
  void begin_hiccups();
  void end_hiccups();

 private:
  Duration any_length();
  /// False, and nothing happens, while another fault of the projector lasts.
  bool begin_projector_fault(const std::string& name, Duration length);
  void change_spare_projector();
  void upset_store(Time stopped);
  void change_connection(std::string& changes);

  Household& house_;
  Judge& judge_;
  simulator::Random& random_;
  Time projector_fault_ends_;
  Time broker_returns_;
  int renamings_ = 0;
};

}  // namespace tests
