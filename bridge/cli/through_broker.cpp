// One operation on a projector, asked of the running bridge.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "bridge/cli/access.hpp"
#include "bridge/cli/console.hpp"
#include "bridge/cli/running_bridge.hpp"
#include "bridge/payloads.hpp"
#include "protocol/text/text.hpp"

namespace bridge::cli {
namespace {

using namespace std::chrono_literals;
using protocol::Json;
using protocol::Setting;
using protocol::Value;

/// A broker drops a forbidden message without a word. So unless our own request comes back to us,
/// we wait only this long for an answer that the projector is not holding up.
constexpr auto patience_without_echo = 10s;

/// Sends requests to the bridge about one projector, and waits for the answer.
class ProjectorRequest {
 public:
  ProjectorRequest(const config::Config& config, const config::Projector& projector)
      : projector_(projector), bridge_(config) {
    bridge_.watch({projector.id});
    const auto runs_it = [this] {
      return bridge_.online() && !broker().latest(topic("availability")).empty();
    };
    if (!broker().wait_until(runs_it, RunningBridge::start_up_time)) {
      throw std::runtime_error(
          bridge_.online()
              ? fmt::format("The bridge does not run the projector {}. Reload it.", projector.id)
              : bridge_.why_not_online() + " Without a bridge, use --port and --model.");
    }
  }

  std::string topic(const std::string& suffix) const {
    return bridge_.topics().of(projector_.id, suffix);
  }
  BrokerVisit& broker() { return bridge_.broker(); }

  void require_answering_projector() {
    // One that is silent in standby still has a known power and status.
    const auto answers = [this] {
      return broker().latest(topic("availability")) == "online" ||
             text_member(bridge_.state_of(projector_.id), projector_.model->power().name.c_str()) ==
                 "OFF";
    };
    if (!broker().wait_until(answers, RunningBridge::start_up_time)) {
      const std::string error = text_member(bridge_.health_of(projector_.id), "last_error");
      throw std::runtime_error(error.empty() ? "The projector does not answer." : printable(error));
    }
  }

  /// After a request on the topic `asked`, whose answer is due on `answering`.
  void await(const std::function<bool()>& answered, const std::string& asked,
             const std::string& answering, protocol::Duration patience) {
    Progress progress;
    protocol::Duration unexplained{};
    for (int seconds = 1; seconds * 1s <= patience && unexplained < patience_without_echo;
         ++seconds) {
      broker().wait_until([&] { return answered() || !bridge_.online(); }, 1s);
      if (answered()) {
        return;
      }
      if (!bridge_.online()) {
        throw std::runtime_error("The bridge went offline before it answered.");
      }
      const Value status =
          text_member(bridge_.state_of(projector_.id), projector_.model->status().name.c_str());
      const bool held_up = status == Value("warming_up") || status == Value("cooling");
      unexplained = held_up || !broker().news(asked).empty() ? 0s : unexplained + 1s;
      progress.show(describe_wait(status, seconds));
    }
    throw std::runtime_error(fmt::format(
        "No answer from the bridge. Check that the broker lets this login publish to {} and read "
        "{}: a least-privilege ACL for the service allows only its own side of these topics. "
        "PROJECTOR_BRIDGE_MQTT_USERNAME and PROJECTOR_BRIDGE_MQTT_PASSWORD give another login.",
        asked, answering));
  }

 private:
  const config::Projector& projector_;
  RunningBridge bridge_;
};

Value value_from_text(const Setting& setting, const std::string& text) {
  const auto number = protocol::parse_integer(text);
  if (setting.type == protocol::Type::number) {
    return number ? Value(*number) : Value{};
  }
  return text.empty() || text == "None" ? Value{} : Value(printable(text));
}

protocol::Result result_from_json(const Json& json) {
  protocol::Result result{.name = text_member(json, "name"),
                          .status = protocol::Status::failed,
                          .error = printable(text_member(json, "error")),
                          .reason = protocol::parse_reason(text_member(json, "reason"))};
  using enum protocol::Status;
  for (const protocol::Status status : {ok, superseded, rejected, refused, expired}) {
    if (to_string(status) == text_member(json, "status")) {
      result.status = status;
    }
  }
  const Json value = json.value("value", Json());
  if (value.is_number_integer()) {
    result.value = value.get<int>();
  } else if (value.is_string()) {
    result.value = value.get<std::string>();
  }
  result.reply = protocol::parse_hex(text_member(json, "reply")).value_or(protocol::Bytes{});
  return result;
}

}  // namespace

Readings read_through_broker(const config::Config& config, const config::Projector& projector,
                             const Setting* setting) {
  ProjectorRequest request(config, projector);
  BrokerVisit& broker = request.broker();
  request.require_answering_projector();
  // The bridge repeats a value that was asked for by name once all reads are done. So when all
  // are wanted, the status marks the end.
  const std::string& last = (setting != nullptr ? *setting : projector.model->status()).name;
  const std::string asked = request.topic("get/" + last);
  const std::string answering = request.topic("state/" + last);
  broker.subscribe({asked, answering}, {answering});
  const std::size_t earlier = broker.news(answering).size();
  if (setting == nullptr) {
    broker.send({request.topic("get"), ""});
  }
  broker.send({asked, ""});
  request.await([&] { return broker.news(answering).size() > earlier; }, asked, answering,
                projector.timings.command_wait);

  Readings readings;
  const Json state = parse_object(broker.latest(request.topic("state")));
  for (const Setting& each : projector.model->settings) {
    // A value that has changed is published before the whole state is.
    const Json value = state.value(each.name, Json());
    readings[each.name] =
        value_from_text(each, each.name == last   ? broker.latest(answering)
                              : value.is_number() ? value.dump()
                                                  : text_member(state, each.name.c_str()));
  }
  return readings;
}

protocol::Result command_through_broker(const config::Config& config,
                                        const config::Projector& projector, const Setting& setting,
                                        const std::string& value) {
  ProjectorRequest request(config, projector);
  BrokerVisit& broker = request.broker();
  const std::string asked = request.topic("set");
  const std::string answering = request.topic("result");
  broker.subscribe({asked, answering}, {});
  const std::string transaction = unique_token();
  broker.send({asked, protocol::dump_json({{setting.name, value}, {"transaction", transaction}})});

  std::optional<protocol::Result> result;
  std::size_t seen = 0;
  const auto answered = [&] {
    while (!result && seen < broker.news(answering).size()) {
      const Json json = parse_object(broker.news(answering)[seen++]);
      if (text_member(json, "transaction") == transaction) {
        result = result_from_json(json);
      }
    }
    return result.has_value();
  };
  // The bridge gives every command a result, so this is only a last resort.
  request.await(answered, asked, answering, projector.timings.command_wait + 2min);
  return result.value();
}

}  // namespace bridge::cli
