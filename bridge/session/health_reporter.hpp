#pragma once

#include "bridge/fleet/fleet.hpp"
#include "bridge/session/ids/namesakes.hpp"
#include "bridge/session/ids/rivals.hpp"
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
    const Topics& topics;
    const Namesakes& namesakes;
    const Rivals& rivals;
    const Fleet& fleet;
  };

  HealthReporter(base::Scheduler& scheduler, base::Time started, std::string host, Parts parts);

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
  std::string host_;
  Parts parts_;
  base::Duration interval_{};
  base::Timer interval_timer_;
  base::Timer news_timer_;
};

}  // namespace bridge
