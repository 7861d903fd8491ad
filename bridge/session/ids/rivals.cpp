#include "bridge/session/ids/rivals.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/log.hpp"
#include "base/text.hpp"

namespace bridge {
namespace {

constexpr auto time_to_claim_again = std::chrono::seconds(4);
/// Longer than a restart or a reconnection. Otherwise each would hand the id to another room.
constexpr auto time_to_return = std::chrono::seconds(10);
constexpr auto reminder_interval = std::chrono::seconds(3);

}  // namespace

Rivals::Rivals(base::Scheduler& clock, const Topics& topics, mqtt::Client& client, Events events)
    : clock_(clock),
      topics_(topics),
      client_(client),
      events_(std::move(events)),
      timer_(clock,
             [this] {
               end_due_contests();
               events_.changed();
             }),
      waiters_timer_(clock, [this] { follow_waiters(); }) {}

void Rivals::on_connected() {
  waiters_timer_.after(reminder_interval);
  for (auto& [id, contest] : contests_) {
    contest.stage = Contest::Stage::waiting;
    end_after(contest, time_to_return);
  }
}

void Rivals::stop() {
  std::erase_if(contests_, [](const auto& each) { return !each.second.is_withheld; });
  availability_.clear();
  timer_.at(base::never);
  waiters_timer_.at(base::never);
}

bool Rivals::on_claim(const std::string& id, const Claim& claim, mqtt::Origin origin,
                      bool is_published) {
  // Some brokers mark every message like a replay.
  const bool is_asked = contests_.contains(id) && contests_[id].stage == Contest::Stage::asked;
  const bool is_live = !mqtt::is_replay(origin) || (is_asked && origin != mqtt::Origin::replay);
  // A bridge that does not say when it has started never gives way.
  if (is_live && is_published && claim.started &&
      std::tie(topics_.signature().started, topics_.bridge_id()) <
          std::tie(*claim.started, claim.bridge_id)) {
    return true;
  }
  Contest& contest = contests_[id];
  contest.bridge_id = claim.bridge_id;
  contest.can_be_asked = claim.started.has_value();
  contest.stage = Contest::Stage::to_ask;
  if (is_live) {
    withhold(id, contest);
  } else if (!availability_.contains(claim.bridge_id)) {
    unread_.insert(topics_.of_other(claim.bridge_id).of_bridge("availability"));
  }
  return false;
}

void Rivals::withhold(const std::string& id, Contest& contest) {
  contest.stage = Contest::Stage::waiting;
  contest.ends = base::never;
  if (!std::exchange(contest.is_withheld, true)) {
    base::log::error(describe(id, contest));
    waiters_timer_.after({});
    events_.withheld(id);
  }
}

void Rivals::on_claim_cleared(const std::string& id) {
  if (contests_.contains(id)) {
    end_after(contests_[id], time_to_claim_again);
  }
}

void Rivals::on_availability(const std::string& bridge_id, const std::string& payload) {
  if (std::exchange(availability_[bridge_id], payload) == payload) {
    return;
  }
  for (auto& [id, contest] : contests_) {
    if (contest.bridge_id != bridge_id || !contest.is_withheld) {
      continue;
    }
    if (payload != "online") {
      end_after(contest, time_to_return);
    } else if (contest.ends != base::never) {
      // A bridge that has just started says "online" whether or not it still has our projector.
      contest.stage = Contest::Stage::to_ask;
    }
  }
  if (payload != "offline" && dead_.erase(bridge_id) > 0) {
    events_.changed();
  }
}

void Rivals::on_asked(const Remark& question) {
  const Waiter waiter{question.from, clock_.now() + 2 * reminder_interval};
  if (waiters_.insert_or_assign(question.id, waiter).second) {
    base::log::warning(describe(question.id, waiter));
    waiters_timer_.after({});
    events_.changed();
  }
}

/// Reminds those whom we wait for, and forgets those who have stopped reminding us.
void Rivals::follow_waiters() {
  for (const auto& [id, contest] : contests_) {
    if (contest.is_withheld && contest.can_be_asked) {
      client_.publish(
          remark_to(topics_.of_other(contest.bridge_id),
                    {.say = "ask", .from = topics_.bridge_id(), .id = id, .is_waiting = true}));
    }
  }
  const auto has_left = [this](const auto& each) { return each.second.until <= clock_.now(); };
  if (std::erase_if(waiters_, has_left) > 0) {
    events_.changed();
  }
  if (!contests_.empty() || !waiters_.empty()) {
    waiters_timer_.after(reminder_interval);
  }
}

std::vector<std::string> Rivals::take_topics_to_read() {
  const std::set<std::string> topics = std::exchange(unread_, {});
  return {topics.begin(), topics.end()};
}

void Rivals::ask() {
  for (auto& [id, contest] : contests_) {
    if (contest.stage != Contest::Stage::to_ask) {
      continue;
    }
    contest.stage = Contest::Stage::asked;
    if (availability_[contest.bridge_id] != "online") {
      end_after(contest, contest.is_withheld ? time_to_return : base::Duration{});
    } else if (contest.can_be_asked) {
      client_.publish(remark_to(topics_.of_other(contest.bridge_id),
                                {.say = "ask", .from = topics_.bridge_id(), .id = id}));
      end_after(contest, contest.is_withheld ? time_to_return : time_to_claim_again);
    } else {
      withhold(id, contest);
    }
  }
}

void Rivals::end_after(Contest& contest, base::Duration delay) {
  contest.ends = clock_.now() + delay;
  timer_.after({});
}

void Rivals::end_due_contests() {
  base::Time next = base::never;
  for (auto each = contests_.begin(); each != contests_.end();) {
    if (each->second.ends > clock_.now()) {
      next = std::min(next, (each++)->second.ends);
      continue;
    }
    const auto ended = contests_.extract(each++);
    const std::string& bridge_id = ended.mapped().bridge_id;
    const std::string& availability = availability_[bridge_id];
    if (ended.mapped().is_withheld) {
      base::log::info(ended.key() + ": Its id is free now, so this bridge takes it over.");
      events_.freed(ended.key());
    } else if (!availability.empty() && dead_.insert(bridge_id).second) {
      // A bridge that is offline may just be stopped, but "online" misleads whoever reads it.
      (availability == "online" ? base::log::warning
                                : base::log::info)(describe_leftovers(bridge_id));
    }
  }
  timer_.at(next);
}

bool Rivals::is_withheld(const std::string& id) const {
  const auto found = contests_.find(id);
  return found != contests_.end() && found->second.is_withheld;
}

bool Rivals::is_any_in_doubt() const {
  return std::ranges::any_of(contests_, [](const auto& each) { return !each.second.is_withheld; });
}

std::vector<std::string> Rivals::conflicts() const {
  std::vector<std::string> found;
  for (const auto& [id, contest] : contests_) {
    if (contest.is_withheld) {
      found.push_back(describe(id, contest));
    }
  }
  for (const auto& [id, waiter] : waiters_) {
    found.push_back(describe(id, waiter));
  }
  return found;
}

std::vector<std::string> Rivals::leftovers() const {
  std::vector<std::string> found;
  found.reserve(dead_.size());
  for (const std::string& bridge_id : dead_) {
    found.push_back(describe_leftovers(bridge_id));
  }
  return found;
}

std::string Rivals::describe(const std::string& id, const Contest& contest) {
  return fmt::format(
      "The bridge \"{}\" uses the projector id \"{}\", so this one neither publishes nor obeys "
      "under it until it is free. Give each projector its own id.{}",
      contest.bridge_id, id,
      contest.can_be_asked ? ""
                           : fmt::format(" If that bridge is gone for good, run \"projector-bridge "
                                         "forget --bridge={}\".",
                                         contest.bridge_id));
}

std::string Rivals::describe(const std::string& id, const Waiter& waiter) {
  return fmt::format(
      "The bridge {} uses the projector id \"{}\" too. This one keeps it, so the other has to "
      "wait. "
      "Give each projector its own id.",
      base::quote(waiter.bridge_id), id);
}

std::string Rivals::describe_leftovers(const std::string& bridge_id) const {
  return fmt::format(
      "The bridge \"{0}\" had one of our projectors before, and does not answer. The broker still "
      "has its topics under {1}. If it is gone for good, remove them with \"projector-bridge "
      "forget --bridge={0}\".",
      bridge_id, topics_.of("bridge", bridge_id + "/"));
}

}  // namespace bridge
