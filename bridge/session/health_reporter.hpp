#pragma once

#include "bridge/fleet/fleet.hpp"
#include "bridge/session/other_bridges.hpp"
#include "bridge/session/reconciler.hpp"
#include "mqtt/client.hpp"

namespace bridge {

/// Decides when the bridge's health is published, and gathers what it says.
class HealthReporter {
 public:
  /// Each must outlive the reporter.
  struct Parts {
    mqtt::Client& client;
    Reconciler& reconciler;
    const OtherBridges& others;
    const Fleet& fleet;
  };

  HealthReporter(base::Scheduler& scheduler, base::Time started, Parts parts);

  void set_interval(base::Duration interval);
  /// Reports now, and at every interval until `stop`.
  void start();
  void stop();
  /// Many changes in a moment make one message.
  void report_soon();
  std::string payload() const;

 private:
  void report(bool is_periodic);

  base::Scheduler& scheduler_;
  base::Time started_;
  Parts parts_;
  base::Duration interval_{};
  base::Timer interval_timer_;
  base::Timer news_timer_;
};

}  // namespace bridge
