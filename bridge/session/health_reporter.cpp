#include "bridge/session/health_reporter.hpp"

#include <nlohmann/json.hpp>
#include <utility>

#include "base/version.hpp"
#include "bridge/topics/health_payload.hpp"

namespace bridge {

HealthReporter::HealthReporter(base::Scheduler& scheduler, base::Time started, std::string host,
                               Parts parts)
    : scheduler_(scheduler),
      started_(started),
      host_(std::move(host)),
      parts_(parts),
      interval_timer_(scheduler, [this] { report(true); }),
      news_timer_(scheduler, [this] { report(false); }) {}

void HealthReporter::set_interval(base::Duration interval) {
  if (std::exchange(interval_, interval) != interval && interval_timer_.pending()) {
    interval_timer_.after(interval);
  }
}

void HealthReporter::start() {
  if (!interval_timer_.pending()) {
    interval_timer_.after(interval_);
  }
  report(false);
}

void HealthReporter::stop() {
  interval_timer_.at(base::never);
  news_timer_.at(base::never);
}

void HealthReporter::report_soon() {
  if (interval_timer_.pending() && !news_timer_.pending()) {
    news_timer_.after(std::chrono::milliseconds(500));
  }
}

void HealthReporter::report(bool is_periodic) {
  if (is_periodic) {
    interval_timer_.after(interval_);
  }
  news_timer_.at(base::never);
  parts_.reconciler.on_health_due(is_periodic);
  parts_.client.offer_more();
}

std::string HealthReporter::payload() const {
  const mqtt::Connection& connection = parts_.client.connection();
  const Inventory& inventory = parts_.reconciler.inventory();
  const auto both = [](std::vector<std::string> first, const std::vector<std::string>& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  };
  base::Json health{{"version", base::version()},
                    {"uptime_s", (scheduler_.now() - started_) / std::chrono::seconds(1)},
                    {"host", host_},
                    {"installation", base::text_or_null(parts_.topics.signature().installation)},
                    {"instance", parts_.client.instance()},
                    {"protocol", to_string(connection.version())},
                    {"connections", connection.count()},
                    {"dropped_results", connection.requests().outbox().dropped()},
                    {"store_error", base::text_or_null(parts_.fleet.memory().store().problem())},
                    {"conflicts", both(parts_.namesakes.conflicts(), parts_.rivals.conflicts())},
                    {"leftovers", both(parts_.rivals.leftovers(), inventory.orphans())},
                    {"refusals", connection.requests().refusals().sentences()},
                    {"unconfigured", inventory.unconfigured()},
                    {"withheld", base::Json::array()},
                    {"withheld_groups", base::Json::object()},
                    {"projectors", base::Json::object()}};
  for (const auto& [id, unit] : parts_.fleet.units()) {
    if (parts_.rivals.is_withheld(id)) {
      health["withheld"].push_back(id);
      health["withheld_groups"][id] = unit->config().groups;
    } else {
      health["projectors"][id] = health_of(*unit);
    }
  }
  return base::dump_json(health);
}

}  // namespace bridge
