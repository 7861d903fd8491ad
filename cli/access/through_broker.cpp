// One operation on a projector, asked of the running bridge.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "bridge/topics/payloads.hpp"
#include "cli/access/access.hpp"
#include "cli/access/running_bridge.hpp"
#include "cli/host/suggested_commands.hpp"
#include "cli/terminal/console.hpp"

namespace cli {
namespace {

using namespace std::chrono_literals;
using base::Json;
using protocol::Setting;
using protocol::Value;

/// A broker drops a forbidden message without a word. So unless our own request comes back to us,
/// we wait only this long for an answer that the projector is not holding up.
constexpr auto patience_without_echo = 10s;

Value value_from_text(const Setting& setting, const std::string& text) {
  const auto number = base::parse_integer(text);
  if (setting.type == protocol::Type::number) {
    return number ? Value(*number) : Value{};
  }
  return text.empty() || text == "None" ? Value{} : Value(printable(text));
}

/// Sends requests to the bridge about one projector, and waits for the answer.
class ProjectorRequest {
 public:
  ProjectorRequest(const std::string& config_file, const config::Config& config,
                   const config::Projector& projector)
      : projector_(projector), bridge_(config) {
    bridge_.watch({projector.id});
    const auto runs_it = [this] {
      return bridge_.online() && !broker().latest(topic("availability")).empty();
    };
    if (!broker().wait_until(runs_it, RunningBridge::start_up_time)) {
      throw std::runtime_error(
          bridge_.online()
              ? fmt::format("The bridge does not run the projector {} yet. {}", projector.id,
                            reload_advice(config_file))
              : bridge_.why_not_online(config_file) +
                    " To reach the projector without a bridge, give only --port and --model.");
    }
    if (bridge_.withholds(projector.id)) {
      throw std::runtime_error(fmt::format(
          "Another bridge uses the projector id {}, so this would reach that bridge's projector. "
          "Give each projector its own id.",
          projector.id));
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
             base::text_member(bridge_.state_of(projector_.id),
                               projector_.model->power().name.c_str()) == "OFF";
    };
    if (!broker().wait_until(answers, RunningBridge::start_up_time)) {
      const std::string error = base::text_member(bridge_.health_of(projector_.id), "last_error");
      throw std::runtime_error(error.empty() ? "The projector does not answer." : printable(error));
    }
  }

  PowerState power_state() const {
    const Json state = bridge_.state_of(projector_.id);
    const auto value_of = [&](const Setting& setting) {
      return value_from_text(setting, base::text_member(state, setting.name.c_str()));
    };
    return {value_of(projector_.model->power()), value_of(projector_.model->status())};
  }

  /// After a request on the topic `asked`, whose answer is due on `answering`.
  void await(const std::function<bool()>& answered, const std::string& asked,
             const std::string& answering, base::Duration patience) {
    base::Duration unexplained{};
    while (seconds_waited_ * 1s < patience && unexplained < patience_without_echo &&
           !broker().refuses_messages_on(asked)) {
      if (wait_a_second_for(answered)) {
        return;
      }
      const Value status = power_state().status;
      const bool held_up = status == Value("warming_up") || status == Value("cooling");
      unexplained = held_up || !broker().news(asked).empty() ? 0s : unexplained + 1s;
    }
    throw std::runtime_error(fmt::format(
        "No answer from the bridge. Check that the broker lets this login publish to {} and read "
        "{}, which an ACL that was written for the service does not allow. To use another login, "
        "set PROJECTOR_BRIDGE_MQTT_USERNAME and PROJECTOR_BRIDGE_MQTT_PASSWORD.",
        asked, answering));
  }

  /// Shows the progress if the second runs out.
  bool wait_a_second_for(const std::function<bool()>& done) {
    broker().wait_until([&] { return done() || !bridge_.online(); }, 1s);
    if (done()) {
      return true;
    }
    if (!bridge_.online()) {
      throw std::runtime_error("The bridge went offline before the command had ended.");
    }
    progress_.show(describe_wait(power_state().status, ++seconds_waited_));
    return false;
  }

 private:
  const config::Projector& projector_;
  RunningBridge bridge_;
  Progress progress_;
  int seconds_waited_ = 0;
};

protocol::Result result_from_json(const Json& json) {
  protocol::Result result{.name = base::text_member(json, "name"),
                          .status = protocol::Status::failed,
                          .error = printable(base::text_member(json, "error")),
                          .reason = protocol::parse_reason(base::text_member(json, "reason"))};
  using enum protocol::Status;
  for (const protocol::Status status : {ok, superseded, rejected, refused, expired}) {
    if (to_string(status) == base::text_member(json, "status")) {
      result.status = status;
    }
  }
  const Json value = json.value("value", Json());
  if (value.is_number_integer()) {
    result.value = value.get<int>();
  } else if (value.is_string()) {
    result.value = value.get<std::string>();
  }
  result.reply = protocol::parse_hex(base::text_member(json, "reply")).value_or(protocol::Bytes{});
  return result;
}

}  // namespace

std::string explain_late_command(const std::string& ids, const std::string& command_to_check) {
  return fmt::format(
      "The command was sent to {}, and may still run: a bridge that hangs carries it out when it "
      "goes on. Check later with \"{}\".",
      ids, command_to_check);
}

Readings read_through_broker(const std::string& config_file, const config::Config& config,
                             const config::Projector& projector, const Setting* setting) {
  ProjectorRequest request(config_file, config, projector);
  BrokerVisit& broker = request.broker();
  if (setting == nullptr || !setting->is_own()) {
    request.require_answering_projector();
  }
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
  const Json state = base::parse_object(broker.latest(request.topic("state")));
  for (const Setting& each : projector.model->settings) {
    // A value that has changed is published before the whole state is.
    const Json value = state.value(each.name, Json());
    readings[each.name] =
        value_from_text(each, each.name == last   ? broker.latest(answering)
                              : value.is_number() ? value.dump()
                                                  : base::text_member(state, each.name.c_str()));
  }
  return readings;
}

void command_through_broker(const std::string& config_file, const config::Config& config,
                            const config::Projector& projector, const Scene& scene,
                            SceneListener& listener) {
  ProjectorRequest request(config_file, config, projector);
  BrokerVisit& broker = request.broker();
  const std::string asked = request.topic("set");
  const std::string answering = request.topic("result");
  broker.subscribe({asked, answering}, {});
  const std::string transaction = scene.label + unique_token();
  Json payload(scene.texts);
  payload["transaction"] = transaction;
  broker.send({asked, base::dump_json(payload)});

  std::size_t seen = 0;
  const auto has_all_results = [&] {
    while (seen < broker.news(answering).size()) {
      const Json json = base::parse_object(broker.news(answering)[seen++]);
      if (base::text_member(json, "transaction") == transaction) {
        listener.on_result(result_from_json(json));
      }
    }
    return listener.has_all_results();
  };
  try {
    // The bridge gives every command a result, so this is only a last resort.
    request.await(has_all_results, asked, answering, projector.timings.command_wait + 2min);
  } catch (const std::runtime_error&) {
    if (!broker.refuses_messages_on(asked)) {
      print_warning(explain_late_command(projector.id, command_line(config_file, "status")));
    }
    throw;
  }
  while (!request.wait_a_second_for([&] { return listener.is_done(request.power_state()); })) {
  }
}

}  // namespace cli
