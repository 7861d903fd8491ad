#pragma once

#include "tests/simulation/troubles.hpp"

namespace tests {

/// Longer stories on the broker's side, with other clients in them. Each plays to its end, and only
/// while nothing else troubles the broker, so that its outcome can be judged.
class BrokerStories {
 public:
  BrokerStories(Household& house, Judge& judge, Troubles& troubles, simulator::Random& random)
      : house_(house), judge_(judge), troubles_(troubles), random_(random) {}

  /// A second bridge with a projector of its own, which stays for the whole scenario.
  void start_neighbour();
  void play_one();

 private:
  void forbid_a_topic();
  void forget_and_reload();
  void run_a_rival();
  void cut_the_power_and_rename_the_host();
  /// Runs the command line's `forget`, and checks that nothing stays whose topic holds `word`.
  void forget(const config::Config& config, const std::string& id, const std::string& word);
  config::Config other_bridge(const std::string& id) const;
  std::string own_topic(const std::string& suffix) const;
  std::string installation() const;
  void run_for(Duration duration);

  Household& house_;
  Judge& judge_;
  Troubles& troubles_;
  simulator::Random& random_;
  FakeStore neighbours_store_{house_.runtime};
  std::optional<bridge::Bridge> neighbour_;
};

}  // namespace tests
