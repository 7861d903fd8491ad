#include <algorithm>
#include <array>
#include <ctime>
#include <nlohmann/json.hpp>
#include <thread>
#include <utility>

#include "base/text.hpp"
#include "cli/access/running_bridge.hpp"
#include "cli/commands/commands.hpp"
#include "cli/commands/projector_choice.hpp"
#include "cli/commands/watch_events.hpp"
#include "cli/terminal/console.hpp"

namespace cli {
namespace {

constexpr auto pause_before_reconnecting = std::chrono::seconds(2);
constexpr auto pause_between_looks_at_output = std::chrono::milliseconds(500);

struct WatchArguments {
  ConfigSource source;
  std::string projector_id;
  bool json = false;
};

std::string local_time(const char* format) {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  std::array<char, 32> text{};
  return {text.data(), std::strftime(text.data(), text.size(), format, localtime_r(&now, &parts))};
}

class Watch {
 public:
  Watch(const WatchArguments& arguments, std::vector<std::string> ids)
      : arguments_(arguments), ids_(std::move(ids)) {}

  /// Prints events until nobody reads them. Throws BrokerError if the connection goes.
  void follow(RunningBridge& bridge) {
    const bridge::Topics& topics = bridge.topics();
    const std::string availability = topics.of_bridge("availability");
    show(topics, {availability, bridge.broker().latest(availability)});
    bridge.broker().stream_to([&](const mqtt::Message& message) { show(topics, message); });
    subscribe_to(bridge, ids_);
    if (arguments_.projector_id.empty()) {
      bridge.broker().subscribe({topics.of_bridge("health")}, {});
    }
    print_error("Watching " + base::join(ids_) + ". Press Ctrl-C to stop.");
    while (!output_is_closed()) {
      if (bridge.broker().wait_until([&] { return has_new_health_; },
                                     pause_between_looks_at_output)) {
        follow_new_projectors(bridge);
      }
    }
  }

 private:
  static void subscribe_to(RunningBridge& bridge, const std::vector<std::string>& ids) {
    const bridge::Topics& topics = bridge.topics();
    std::vector<std::string> filters;
    for (const std::string& id : ids) {
      filters.insert(filters.end(),
                     {topics.of(id, "result"), topics.of(id, "result/alert"),
                      topics.of(id, "availability"), topics.health_of(id), topics.of(id, "state")});
    }
    bridge.broker().subscribe(filters, {});
  }

  /// A reload may add projectors, and the bridge's health then lists them.
  void follow_new_projectors(RunningBridge& bridge) {
    has_new_health_ = false;
    std::vector<std::string> added = bridge.running_projectors();
    std::erase_if(added, [&](const std::string& id) { return std::ranges::count(ids_, id) > 0; });
    if (!added.empty()) {
      ids_.insert(ids_.end(), added.begin(), added.end());
      subscribe_to(bridge, added);
    }
  }

  void show(const bridge::Topics& topics, const mqtt::Message& message) {
    has_new_health_ = has_new_health_ || message.topic == topics.of_bridge("health");
    for (const base::Json& event : events_.of(topics, message)) {
      if (arguments_.json) {
        base::Json timed{{"time", local_time("%FT%T%z")}};
        timed.update(event);
        print(base::dump_json(timed));
      } else {
        print(local_time("%T ") + describe_event(event));
      }
    }
  }

  const WatchArguments& arguments_;
  std::vector<std::string> ids_;
  WatchEvents events_;
  bool has_new_health_ = false;
};

std::vector<std::string> ids_to_watch(const config::Config& config, const std::string& id) {
  if (!id.empty() || config.projectors.empty()) {
    return {choose_projector(config, id).id};
  }
  std::vector<std::string> ids;
  ids.reserve(config.projectors.size());
  for (const config::Projector& projector : config.projectors) {
    ids.push_back(projector.id);
  }
  return ids;
}

int watch(const WatchArguments& arguments) {
  const config::Config config = arguments.source.load();
  Watch watching(arguments, ids_to_watch(config, arguments.projector_id));
  bool has_connected = false;
  bool has_told_of_outage = false;
  while (!output_is_closed()) {
    try {
      RunningBridge bridge(config);
      if (!std::exchange(has_connected, true) && !bridge.online()) {
        print_warning(bridge.why_not_online(arguments.source.file));
      }
      has_told_of_outage = false;
      watching.follow(bridge);
      return exit_done;
    } catch (const BrokerError& error) {
      if (!has_connected) {
        throw;
      }
      if (!std::exchange(has_told_of_outage, true)) {
        print_warning(std::string(error.what()) + " Trying again.");
      }
    }
    std::this_thread::sleep_for(pause_before_reconnecting);
  }
  return exit_done;
}

}  // namespace

Subcommand watch_command() {
  const auto arguments = std::make_shared<WatchArguments>();
  return {.name = "watch",
          .summary = "Show changes and the results of commands as they happen",
          .options = {config_option(arguments->source.file),
                      {"--id", &arguments->projector_id, "Watch only this projector", "ID"},
                      broker_option(arguments->source.broker),
                      json_option(arguments->json)},
          .if_extra_word =
              "Put --id before a projector's id, and -c before the name of a configuration file.",
          .run = [arguments] { return watch(*arguments); }};
}

}  // namespace cli
