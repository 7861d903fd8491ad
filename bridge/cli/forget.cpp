#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "bridge/cli/commands.hpp"
#include "bridge/cli/console.hpp"
#include "bridge/mqtt/client.hpp"
#include "bridge/mqtt/paho/transport.hpp"
#include "bridge/payloads.hpp"
#include "bridge/topics.hpp"
#include "config/keys.hpp"
#include "protocol/bad_input.hpp"

namespace bridge::cli {
namespace {

using namespace std::chrono_literals;

/// Lets a running bridge fall silent before we look at what it has published.
constexpr auto bridge_patience = 500ms;
constexpr auto overall_patience = 60s;

/// Tells a running bridge to let go, finds out what is its own, and clears that.
class Forgetting {
 public:
  Forgetting(const config::Config& config, std::string only_id)
      : config_(config),
        only_id_(std::move(only_id)),
        topics_(config),
        pause_(loop_, [this] { find_owners(); }),
        deadline_(loop_, [this] { fail("The broker did not answer in time."); }),
        client_(loop_, paho_transport(loop_), config.mqtt, "",
                {.connected = [this] { tell_bridge(); },
                 .fault = [this](const BrokerFault& fault) { fail(fault.message); },
                 .message = [this](const Message& message) { on_message(message); }}) {}

  int run() {
    deadline_.after(overall_patience);
    loop_.run();
    return status_;
  }

 private:
  void fail(const std::string& why) {
    print_error(why);
    status_ = exit_failed;
    loop_.stop();
  }

  void tell_bridge() {
    client_.send_event(topics_.of_bridge("control"),
                       protocol::dump_json({{"say", "forget"}, {"id", only_id_}}));
    client_.when_drained([this] { pause_.after(bridge_patience); });
  }

  void find_owners() {
    const std::string whose = only_id_.empty() ? "+" : only_id_;
    client_.subscribe(
        {{topics_.of(whose, "info")}, {topics_.health_of(whose)}, {topics_.target_of(whose)}},
        [this] {
          for (const config::Projector& projector : config_.projectors) {
            if (only_id_.empty() || only_id_ == projector.id) {
              pending_.insert(projector.id);
            }
          }
          // Under a shared base topic, an unknown id may name something that is no projector.
          if (!only_id_.empty() && pending_.empty() && claims_.empty()) {
            fail("Neither the configuration nor the broker knows a projector " + only_id_ + ".");
            return;
          }
          for (const auto& [id, claim] : claims_) {
            if (claim.bridge_id == config_.bridge.id) {
              pending_.insert(id);
            } else if (pending_.erase(id) > 0 || id == only_id_) {
              print_error(fmt::format(
                  "{0} belongs to the bridge \"{1}\", and is left alone. If that bridge is "
                  "gone for good, "
                  "run this again with PROJECTOR_BRIDGE_BRIDGE_ID={1}.",
                  id, claim.bridge_id));
              status_ = exit_failed;
            }
          }
          find_topics();
        });
  }

  /// Whatever is retained under a projector goes, stray commands too. A few projectors at a
  /// time, as a broker drops what it cannot queue.
  void find_topics() {
    if (pending_.empty()) {
      finish();
      return;
    }
    std::vector<Subscription> subscriptions;
    while (!pending_.empty() && subscriptions.size() < 20) {
      const std::string id = pending_.extract(pending_.begin()).value();
      found_[id];
      subscriptions.insert(subscriptions.end(), {{topics_.of(id, "#")}, {topics_.discovery(id)}});
    }
    client_.subscribe(subscriptions, [this] { find_topics(); });
  }

  void on_message(const Message& message) {
    if (!message.retained) {
      return;
    }
    const auto parts = topics_.split(message.topic);
    const std::string id = topics_.discovered_id(message.topic).value_or(parts ? parts->owner : "");
    if (message.topic.starts_with(topics_.of_bridge(""))) {
      under_bridge_.insert(message.topic);
    } else if (found_.contains(id)) {
      found_[id].insert(message.topic);
    } else if (auto claim = parse_info(id, message.payload)) {
      claims_[id] = std::move(*claim);
    }
  }

  void finish() {
    for (auto& [id, topics] : found_) {
      if (claims_.contains(id) && !claims_[id].discovery_topic.empty()) {
        topics.insert(claims_[id].discovery_topic);
      }
      // Discovery first, so that Home Assistant does not see its entities' topics go empty.
      for (const std::string& topic : topics) {
        if (topic.ends_with("/config")) {
          client_.retain(topic, "");
        }
      }
    }
    for (const auto& [id, topics] : found_) {
      for (const std::string& topic : topics) {
        if (!topic.ends_with("/config")) {
          client_.retain(topic, "");
        }
      }
      summary_ += fmt::format("{}: removed {} retained topics.\n", id, topics.size());
    }
    for (const std::string& topic : under_bridge_) {
      client_.retain(topic, "");
    }
    if (only_id_.empty()) {
      for (const char* suffix : {"availability", "health"}) {
        client_.retain(topics_.of_bridge(suffix), "");
      }
      summary_ += fmt::format("Removed the topics of the bridge \"{}\".\n", config_.bridge.id);
    }
    client_.when_drained([this] {
      if (!summary_.empty()) {
        print(summary_);
      }
      loop_.stop();
    });
  }

  const config::Config& config_;
  std::string only_id_;
  Topics topics_;
  protocol::EventLoop loop_;
  protocol::Timer pause_;
  protocol::Timer deadline_;
  std::map<std::string, Claim> claims_;
  std::set<std::string> pending_;
  std::map<std::string, std::set<std::string>> found_;
  std::set<std::string> under_bridge_;
  std::string summary_;
  int status_ = exit_done;
  Client client_;
};

}  // namespace

int forget(const Arguments& arguments) {
  if (!arguments.name.empty()) {
    config::check_id(arguments.name);
  }
  if (arguments.name == "bridge") {
    throw protocol::BadInput(
        "\"bridge\" is no projector. Leave the id out to forget the whole bridge.");
  }
  const auto environment = config::Environment::of_process();
  const config::Config config =
      arguments.config_file.empty()
          ? config::load_text("projectors: []", "", environment, arguments.broker)
          : config::load_file(arguments.config_file, environment, arguments.broker);
  return Forgetting(config, arguments.name).run();
}

}  // namespace bridge::cli
