#include "tests/simulation/topic_judge.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/json.hpp"
#include "base/text.hpp"
#include "tests/simulation/promises.hpp"

namespace tests {
namespace {

using base::Json;
using protocol::to_text;

constexpr std::string_view state_of_ours = "/cinema/state/";

bool holds(const std::string& text, std::string_view part) {
  return text.find(part) != std::string::npos;
}

}  // namespace

TopicJudge::TopicJudge(Household& house, const Truth& truth, const Witness& witness,
                       const CommandJudge& commands, const Excuses& excuses)
    : house_(house),
      truth_(truth),
      witness_(witness),
      commands_(commands),
      excuses_(excuses),
      hours_(house.model->with_role(protocol::Role::hours)) {}

const Setting* TopicJudge::setting_of(std::string_view topic) const {
  const std::size_t at = topic.find(state_of_ours);
  return at == std::string::npos ? nullptr
                                 : house_.model->find(topic.substr(at + state_of_ours.size()));
}

void TopicJudge::on_sent(const Message& message) {
  if (message.payload.empty()) {
    return;
  }
  if (const Setting* setting = setting_of(message.topic);
      setting != nullptr && !setting->is_own()) {
    check_value(*setting, message.payload);
  } else if (message.topic.ends_with("/cinema/availability")) {
    if (std::exchange(online_, message.payload == "online") && !online_) {
      check_outage_is_logged();
    }
  } else if (message.topic.ends_with("/availability") && holds(message.topic, "/bridge/")) {
    require(promise::stays_online,
            message.payload == "online" || excuses_.broker.touched_since(house_.now()),
            "the bridge's availability flaps");
  }
}

void TopicJudge::note_what_silence_may_mean() {
  for (const auto& [phase, status] :
       {std::pair{Phase::standby, "standby"}, {Phase::cooling, "cooling"}}) {
    if (witness_.may_pass_for(phase)) {
      passed_for_[status] = passed_for_["OFF"] = house_.now();
    }
  }
}

void TopicJudge::check_off() {
  note_what_silence_may_mean();
  if (!protocol::is_lit(house_.device.phase()) || published_[&house_.model->power()] != "OFF" ||
      excuses_.publishing.touched_since(house_.now())) {
    return;
  }
  require(promise::off_is_true,
          witness_.may_have_yet_to_notice() || witness_.may_pass_for(Phase::standby) ||
              witness_.may_pass_for(Phase::cooling),
          "the state says OFF while the lamp burns");
}

void TopicJudge::check_value(const Setting& setting, const std::string& text) {
  if (std::exchange(published_[&setting], text) == text || text == "None") {
    return;
  }
  if (&setting == &house_.model->status()) {
    last_seen_on_ = text == "on";
  }
  house_.device.advance(house_.now());
  const auto number = base::parse_integer(text);
  const Value value = setting.type == protocol::Type::number && number ? Value(*number) : text;
  Time since = excuses_.publishing.reaches_back_to(house_.now()) - oldest_reading;
  if (setting.read == house_.model->status().read) {
    since -= house_.quirks.cooling_shows_after;
    note_what_silence_may_mean();
    if ((passed_for_.contains(text) && passed_for_[text] >= since) ||
        truth_.mistaken_for_standby_since(since)) {
      return;
    }
  } else if (excuses_.publishing.touched_since(house_.now()) && setting.persistent) {
    since = base::long_ago;
  } else if (setting.read && (house_.quirks.ignored_reads.contains(*setting.read) ||
                              house_.quirks.missing_codes.contains(*setting.read))) {
    // It shows what was accepted, once it has given up on reading that back.
    since -= oldest_reading;
  }
  // Without a signal, even the simulator's own account of the source is "No source".
  if (!truth_.held_since(setting, value, since) && !truth_.held_since(setting, Value{}, since)) {
    convict(promise::state_is_true,
            fmt::format("published {} = {}, which the projector did not hold", setting.name, text));
  }
}

void TopicJudge::check_outage_is_logged() {
  if (excuses_.publishing.touched_since(house_.now()) || !last_seen_on_ ||
      commands_.may_switch_off_since(house_.now() - 1s)) {
    return;
  }
  require(promise::log_is_true, has_warned_,
          "a projector that was on went out of reach without a warning");
}

void TopicJudge::on_log(std::string_view level, const std::string& line) {
  require(promise::log_is_true, level != "error" || expects_conflict_, "an error in the log");
  if (line.starts_with("cinema: ")) {
    has_warned_ = level == "warning" || (has_warned_ && !holds(line, "answers"));
  }
  const simulator::Quirks& quirks = house_.quirks;
  const bool has_stray_bytes =
      excuses_.noisy_line || quirks.debug_text || quirks.unsolicited_frames;
  require(promise::log_is_true, has_stray_bytes || !holds(line, "19200"),
          "the log blames a line that is sound");
}

void TopicJudge::on_received(const Message& message) {
  if (hours_ == nullptr || !message.topic.ends_with("/cinema/state") || message.payload.empty()) {
    return;
  }
  const bool known = !holds(message.payload, '"' + hours_->name + "\":null");
  require(promise::hours_are_kept, known || !hours_must_be_known_, "the stored hours were lost");
  hours_must_be_known_ = known;
}

void TopicJudge::on_process_ended() {
  published_.clear();
  online_ = false;
}

std::string TopicJudge::list_topics(const config::Config& config,
                                    std::vector<std::string>& expected) const {
  const std::string bridge = config.mqtt.base_topic + "/bridge/" + config.bridge.id;
  expected.insert(expected.end(), {bridge + "/availability", bridge + "/health"});
  for (const config::Projector& projector : config.projectors) {
    const std::string stem = config.mqtt.base_topic + "/" + projector.id;
    expected.insert(expected.end(),
                    {stem + "/state", stem + "/availability", stem + "/info",
                     bridge + "/health/" + projector.id, bridge + "/target/" + projector.id});
    for (const Setting& setting : projector.model->settings) {
      if (setting.has_state()) {
        expected.push_back(stem + "/state/" + setting.name);
      }
    }
    if (config.home_assistant.enabled) {
      expected.push_back(config.home_assistant.discovery_prefix + "/device/projector-bridge_" +
                         projector.id + "/config");
      const std::string document = house_.retained(expected.back());
      if (!holds(document, bridge + "/availability") || !holds(document, projector.name)) {
        return expected.back() + " is missing or out of date";
      }
    }
    if (!holds(house_.retained(stem + "/info"), projector.name)) {
      return stem + "/info is missing or out of date";
    }
  }
  return house_.retained(bridge + "/availability") == "online" ? "" : "the bridge stays offline";
}

std::string TopicJudge::find_wrong_topic() const {
  std::vector<std::string> expected;
  std::string wrong = list_topics(house_.config, expected);
  if (wrong.empty() && neighbour_) {
    wrong = list_topics(*neighbour_, expected);
  }
  if (!wrong.empty()) {
    return wrong;
  }
  std::sort(expected.begin(), expected.end());
  auto next = expected.begin();
  for (const auto& [topic, payload] : house_.broker.retained) {
    if (next != expected.end() && *next < topic) {
      break;
    }
    if (next != expected.end() && *next == topic) {
      ++next;
    } else if (!topic.ends_with("/set")) {
      return topic + " stays on the broker";
    }
  }
  return next != expected.end() ? *next + " is missing" : "";
}

std::string TopicJudge::find_wrong_value() const {
  simulator::Device& device = house_.device;
  const Time now = house_.now();
  const protocol::Model& model = *house_.model;
  const Json state = Json::parse(house_.retained(house_.topic("state")));
  for (const Setting& setting : model.settings) {
    if (!setting.has_state()) {
      continue;
    }
    const std::string text = house_.retained(house_.topic("state/" + setting.name));
    const Json& member = state.at(setting.name);
    if (text != (member.is_null()     ? "None"
                 : member.is_string() ? member.get<std::string>()
                                      : member.dump())) {
      return "state and state/" + setting.name + " differ";
    }
    const bool is_status = setting.read == model.status().read;
    if (!setting.read || house_.quirks.missing_codes.contains(*setting.read) ||
        house_.quirks.ignored_reads.contains(*setting.read) ||
        (device.phase() != Phase::on && !setting.live && !is_status)) {
      continue;
    }
    const bool answers = device.answers(now) && device.execute(*setting.read, {}, now).answer ==
                                                    protocol::Answer::accepted;
    const std::string truth = to_text(device.value(setting));
    const bool is_known_standby = is_status && text == truth && device.phase() == Phase::standby;
    if (is_status && !answers && witness_.must_take_silence_for_off() && text != truth) {
      return "a projector that was seen to go off does not show that";
    }
    if (text != (answers ? truth : "None") && !is_known_standby) {
      return fmt::format("{} stays at {} instead of {}", setting.name, text, truth);
    }
    if (is_status && answers != (house_.retained(house_.topic("availability")) == "online")) {
      return "the projector's availability is wrong";
    }
  }
  return "";
}

std::string TopicJudge::find_untruth() const {
  const std::string wrong_topic = find_wrong_topic();
  return wrong_topic.empty() ? find_wrong_value() : wrong_topic;
}

}  // namespace tests
