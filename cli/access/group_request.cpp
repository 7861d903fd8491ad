#include "cli/access/group_request.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"

namespace cli {
namespace {

using namespace std::chrono_literals;

/// A room whose link is down gives its result after `timings.power_wait`, and this much at most.
constexpr auto time_to_answer = 20s;

PowerState power_state_in(const base::Json& state) {
  const auto value_of = [&](const char* name) {
    const std::string text = base::text_member(state, name);
    return text.empty() ? protocol::Value() : protocol::Value(text);
  };
  return {value_of("power"), value_of("status")};
}

}  // namespace

GroupRequest::GroupRequest(Building& building, const protocol::Timings& timings)
    : building_(building), timings_(timings) {
  std::vector<std::string> topics{building.topics().of_group(building.group(), "result")};
  for (const Room& room : building.rooms()) {
    Trouble trouble = building.why_out_of_service(room);
    if (trouble.reason.empty() && !room.info.contains("groups")) {
      trouble = {"not_running", fmt::format("The bridge \"{}\" is too old for groups. Upgrade it.",
                                            room.bridge_id)};
    }
    const bool is_over = !trouble.reason.empty();
    outcomes_.push_back({room, std::move(trouble), is_over});
    topics.push_back(building.topics().of(room.id, "result"));
  }
  building.broker().subscribe(topics, {});
  building.broker().stream_to([this](const mqtt::Message& message) { on_message(message); });
}

GroupRequest::~GroupRequest() { building_.broker().stream_to(nullptr); }

void GroupRequest::send_to_group(const Texts& scene) {
  const std::string topic = building_.topics().of_group(building_.group(), "set");
  for (Outcome& outcome : outcomes_) {
    if (!outcome.is_over) {
      bridges_to_answer_.insert(outcome.room.bridge_id);
      outcome.unanswered_topic = topic;
    }
  }
  send(topic, scene);
  await_answers();
}

void GroupRequest::send_to_rooms(const std::function<Texts(const Room&)>& scene_for) {
  for (Outcome& outcome : outcomes_) {
    if (outcome.is_over) {
      continue;
    }
    if (const Texts scene = scene_for(outcome.room); !scene.empty()) {
      outcome.unanswered_topic = building_.topics().of(outcome.room.id, "set");
      send(outcome.unanswered_topic, scene);
    } else {
      outcome.is_over = outcome.was_skipped = true;
    }
  }
  await_answers();
}

void GroupRequest::send(const std::string& topic, const Texts& scene) {
  base::Json payload(scene);
  payload["transaction"] = transaction_;
  building_.broker().send({topic, base::dump_json(payload)});
  topics_sent_to_.push_back(topic);
}

std::vector<std::string> GroupRequest::rooms_that_may_still_obey() const {
  std::vector<std::string> ids;
  for (const Outcome& outcome : outcomes_) {
    const std::string& topic = outcome.unanswered_topic;
    if (!topic.empty() && !building_.broker().refuses_messages_on(topic)) {
      ids.push_back(outcome.room.id);
    }
  }
  return ids;
}

bool GroupRequest::is_awaited(const Outcome& outcome) const {
  return !outcome.is_over || bridges_to_answer_.contains(outcome.room.bridge_id);
}

void GroupRequest::await_answers() {
  const auto has_all_answers = [this] {
    return std::ranges::none_of(outcomes_,
                                [this](const Outcome& each) { return is_awaited(each); });
  };
  while (!has_all_answers()) {
    wait_a_second_for(has_all_answers);
    give_up_on_silent_bridges();
    for (const std::string& topic : topics_sent_to_) {
      if (building_.broker().refuses_messages_on(topic)) {
        give_up_on_all(
            {"no_result",
             fmt::format(
                 "The broker does not let this login publish to {}. To use another "
                 "login, set PROJECTOR_BRIDGE_MQTT_USERNAME and PROJECTOR_BRIDGE_MQTT_PASSWORD.",
                 topic)});
      }
    }
  }
}

void GroupRequest::give_up_on_all(const Trouble& trouble) {
  bridges_to_answer_.clear();
  for (Outcome& outcome : outcomes_) {
    if (!std::exchange(outcome.is_over, true)) {
      outcome.trouble = trouble;
    }
  }
}

/// A broker may drop a forbidden message without a word.
void GroupRequest::give_up_on_silent_bridges() {
  const base::Time now = base::Clock::now();
  for (const Outcome& outcome : outcomes_) {
    const std::string status = base::text_member(building_.state_of(outcome.room), "status");
    base::Time& last_sign = last_signs_.try_emplace(outcome.room.bridge_id, now).first->second;
    if (!outcome.is_over && (status == "warming_up" || status == "cooling")) {
      last_sign = now;
    }
  }
  for (Outcome& outcome : outcomes_) {
    const std::string& bridge_id = outcome.room.bridge_id;
    Trouble trouble = outcome.is_over ? Trouble() : building_.why_out_of_service(outcome.room);
    const bool is_silent = now > last_signs_[bridge_id] + timings_.power_wait + time_to_answer;
    if (trouble.reason.empty() && is_silent) {
      trouble = {
          "no_result",
          fmt::format("The bridge \"{}\" gave no answer. Check that the broker's access rules "
                      "let this login and that bridge use {} and the projectors' topics.",
                      bridge_id, building_.topics().of_group(building_.group(), "#"))};
    }
    if (!trouble.reason.empty()) {
      bridges_to_answer_.erase(bridge_id);
      if (!std::exchange(outcome.is_over, true)) {
        outcome.trouble = std::move(trouble);
      }
    }
  }
}

void GroupRequest::on_message(const mqtt::Message& message) {
  const base::Json json = base::parse_object(message.payload);
  if (base::text_member(json, "transaction") != transaction_) {
    return;
  }
  if (building_.topics().split_for_group(message.topic)) {
    on_answer(json);
    return;
  }
  const std::string id = building_.topics().projector_of(message.topic);
  for (Outcome& outcome : outcomes_) {
    if (outcome.room.id == id && !outcome.is_over) {
      on_result(outcome, json);
    }
  }
}

void GroupRequest::on_result(Outcome& outcome, const base::Json& result) {
  last_signs_[outcome.room.bridge_id] = base::Clock::now();
  const std::string name = base::text_member(result, "name");
  const std::string reason = base::text_member(result, "reason");
  if (name == "power") {
    outcome.power = base::text_member(result, "value");
  }
  if (!reason.empty() && (name == "power" || outcome.trouble.reason.empty())) {
    outcome.trouble = {reason, fmt::format("{} {}: {}", name, base::text_member(result, "status"),
                                           base::text_member(result, "error"))};
  }
  outcome.is_over = result.value("last", base::Json()) == true;
  if (outcome.is_over) {
    outcome.unanswered_topic.clear();
  }
}

/// The answer has the last word. The rooms' own results only explain it, if we may read them.
void GroupRequest::on_answer(const base::Json& answer) {
  const std::string bridge_id = base::text_member(answer, "bridge_id");
  bridges_to_answer_.erase(bridge_id);
  const auto settle = [&](const std::string& id, const std::string& reason) {
    auto outcome = std::ranges::find_if(outcomes_, [&](const Outcome& each) {
      return each.room.id == id && each.room.bridge_id == bridge_id;
    });
    if (outcome == outcomes_.end() && reason.empty()) {
      return;
    }
    if (outcome == outcomes_.end()) {
      outcomes_.push_back({{id, bridge_id}});
      outcome = std::prev(outcomes_.end());
    }
    outcome->is_over = true;
    outcome->unanswered_topic.clear();
    if (outcome->trouble.reason != reason) {
      outcome->trouble = {reason,
                          fmt::format("The bridge \"{}\" gives the reason {}.", bridge_id, reason)};
    }
  };
  for (const base::Json& id : answer.value("ok", base::Json())) {
    settle(id.is_string() ? id.get<std::string>() : "", "");
  }
  const base::Json failed = answer.value("failed", base::Json());
  for (const auto& member : failed.items()) {
    settle(member.key(), base::text_member(failed, member.key().c_str()));
  }
}

void GroupRequest::wait_until_settled() {
  const base::Time start = base::Clock::now();
  for (Outcome& outcome : outcomes_) {
    outcome.is_over = outcome.was_skipped || !outcome.trouble.reason.empty();
  }
  for (;;) {
    for (Outcome& outcome : outcomes_) {
      if (outcome.is_over) {
        continue;
      }
      outcome.trouble = building_.why_out_of_service(outcome.room);
      try {
        outcome.is_over =
            !outcome.trouble.reason.empty() ||
            PowerWait(timings_, outcome.power, start)
                .is_over(power_state_in(building_.state_of(outcome.room)), base::Clock::now());
      } catch (const std::runtime_error& error) {
        outcome.trouble = {"not_settled", error.what()};
        outcome.is_over = true;
      }
    }
    if (std::ranges::all_of(outcomes_, &Outcome::is_over)) {
      return;
    }
    wait_a_second_for([] { return false; });
  }
}

void GroupRequest::wait_a_second_for(const std::function<bool()>& done) {
  try {
    if (building_.broker().wait_until(done, 1s)) {
      return;
    }
  } catch (const BrokerError& error) {
    give_up_on_all({"broker_away", error.what()});
    return;
  }
  constexpr std::size_t most_named = 5;
  std::vector<std::string> ids;
  for (const Outcome& outcome : outcomes_) {
    if (!outcome.is_over) {
      ids.push_back(outcome.room.id);
    }
  }
  progress_.show(fmt::format("Waiting for {}: {} s",
                             ids.empty()                ? "the bridges"
                             : ids.size() <= most_named ? base::join(ids)
                                                        : fmt::format("{} projectors", ids.size()),
                             ++seconds_waited_));
}

}  // namespace cli
