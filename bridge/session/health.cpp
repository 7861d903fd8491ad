#include "bridge/session/health.hpp"

#include <nlohmann/json.hpp>
#include <utility>

#include "bridge/health_payload.hpp"
#include "bridge/version.hpp"
#include "protocol/text/json.hpp"

namespace bridge {

using namespace std::chrono_literals;

HealthReporter::HealthReporter(protocol::Runtime& runtime, Client& client, const Topics& topics,
                               Subject subject)
    : runtime_(runtime),
      client_(client),
      topics_(topics),
      subject_(subject),
      interval_timer_(runtime, [this] { on_interval(); }),
      change_timer_(runtime, [this] { publish_bridge(); }) {}

void HealthReporter::set_interval(protocol::Duration interval) {
  if (std::exchange(interval_, interval) != interval && interval_timer_.pending()) {
    interval_timer_.after(interval_);
  }
}

void HealthReporter::start() {
  if (!interval_timer_.pending()) {
    interval_timer_.after(interval_);
  }
  publish_bridge();
}

void HealthReporter::stop() {
  interval_timer_.at(protocol::never);
  change_timer_.at(protocol::never);
}

void HealthReporter::changed() {
  if (interval_timer_.pending() && !change_timer_.pending()) {
    change_timer_.after(500ms);
  }
}

void HealthReporter::on_interval() {
  interval_timer_.after(interval_);
  for (const auto& [id, unit] : subject_.units) {
    publish(*unit);
  }
  publish_bridge();
}

void HealthReporter::publish(const Unit& unit) {
  if (client_.connected()) {
    client_.retain(topics_.health_of(unit.config().id), health_payload(unit));
  }
}

void HealthReporter::publish_bridge() {
  change_timer_.at(protocol::never);
  if (!client_.connected()) {
    return;
  }
  std::string text = protocol::dump_json({{"version", version()},
                                          {"uptime_s", (runtime_.now() - subject_.started) / 1s},
                                          {"protocol", to_string(client_.version())},
                                          {"connections", client_.connections()},
                                          {"dropped_results", client_.dropped_events()},
                                          {"conflicts", subject_.conflicts.sentences()},
                                          {"refusals", client_.refusals().sentences()}});
  // Joined as text: one JSON tree for a thousand projectors would take megabytes.
  text.pop_back();
  text += R"(,"projectors":{)";
  for (const auto& [id, unit] : subject_.units) {
    text += text.ends_with('{') ? "" : ",";
    text += protocol::dump_json(id) + ":" + health_payload(*unit);
  }
  client_.retain(topics_.of_bridge("health"), text + "}}");
}

}  // namespace bridge
