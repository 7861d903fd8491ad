#include <algorithm>
#include <array>
#include <ctime>
#include <nlohmann/json.hpp>
#include <thread>
#include <utility>

#include "base/log.hpp"
#include "base/text.hpp"
#include "cli/access/running_bridge.hpp"
#include "cli/commands/command_topics.hpp"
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

/// Keeps the client from warning of each filter that the broker refuses.
struct QuietClient {
  QuietClient() { base::log::set_level("error"); }
  QuietClient(const QuietClient&) = delete;
  QuietClient& operator=(const QuietClient&) = delete;
  ~QuietClient() { base::log::set_level("info"); }
};

class Watch {
 public:
  Watch(const WatchArguments& arguments, const config::Config& config, std::vector<std::string> ids)
      : arguments_(arguments), ids_(std::move(ids)), command_topics_(config, ids_) {}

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
    subscribe_to_commands(bridge.broker());
    print_error("Watching " + base::join(ids_) + ". Press Ctrl-C to stop.");
    while (!output_is_closed()) {
      bridge.broker().wait_until([&] { return has_new_health_ || !slips_.empty(); },
                                 pause_between_looks_at_output);
      if (has_new_health_) {
        follow_new_projectors(bridge);
      }
      show_slips(bridge);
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

  /// Some brokers hang up on a filter that their access rules forbid. We then do without these.
  void subscribe_to_commands(BrokerVisit& broker) {
    if (std::exchange(may_see_commands_, false)) {
      const QuietClient quiet;
      broker.subscribe(command_topics_.filters(), {});
      may_see_commands_ = true;
      if (broker.has_refused_anything()) {
        print_warning(
            "The broker does not let this login read every topic, so a command to a wrong one may "
            "not show.");
      }
    }
  }

  void show_slips(RunningBridge& bridge) {
    for (const auto& [other_id, sentences] : std::exchange(slips_, {})) {
      const std::string claim = bridge.topics().of(other_id, "info");
      if (!other_id.empty() && !bridge.broker().heard().contains(claim)) {
        bridge.broker().read({claim});
      }
      if (other_id.empty() || bridge.broker().latest(claim).empty()) {
        show_note(sentences);
      }
    }
  }

  /// It is no event, so it stays out of the JSON.
  void show_note(const std::string& text) const {
    (arguments_.json ? print_error : print)(local_time("%T ") + printable(text));
  }

  void notice_command(const std::string& topic) {
    if (const auto slip = command_topics_.slip_in(topic)) {
      slips_.emplace(slip->other_id, slip->sentences);
    } else if (const std::string line = command_topics_.describe_group_command(topic);
               !line.empty()) {
      show_note(line);
    }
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
    if (!message.retained) {
      notice_command(message.topic);
    }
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
  CommandTopics command_topics_;
  /// They wait here, as a message's handler cannot ask the broker about an id.
  std::set<std::pair<std::string, std::string>> slips_;
  WatchEvents events_;
  bool may_see_commands_ = true;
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
  Watch watching(arguments, config, ids_to_watch(config, arguments.projector_id));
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
          .examples = {"watch", "watch --id hall --json"},
          .if_extra_word =
              "Put --id before a projector's id, and -c before the name of a configuration file.",
          .run = [arguments] { return watch(*arguments); }};
}

}  // namespace cli
