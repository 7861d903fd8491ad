#include "bridge/session/ids/namesakes.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/log.hpp"
#include "base/text.hpp"
#include "bridge/topics/health_payload.hpp"

namespace bridge {
namespace {

constexpr auto time_to_answer_hello = std::chrono::seconds(3);
/// A bridge that waits for our id says hello several times in this while.
constexpr auto time_to_forget_hello = std::chrono::seconds(7);

}  // namespace

Namesakes::Namesakes(base::Scheduler& clock, const Topics& topics, mqtt::Client& client,
                     std::string host, Events events)
    : topics_(topics),
      client_(client),
      host_(std::move(host)),
      events_(std::move(events)),
      answer_timer_(clock,
                    [this] {
                      for (auto& [bridge_id, tenant] : tenants_) {
                        tenant.is_settled = true;
                      }
                      events_.changed();
                    }),
      waiting_timer_(clock, [this] { events_.changed(); }) {}

std::vector<std::string> Namesakes::start() {
  if (has_id_ || !tenants_.empty()) {
    return {};
  }
  // A broker that stores every message has yet to replay our probe, which hello would replace.
  owes_hello_ = client_.connection().has_failed_probe();
  if (!owes_hello_) {
    say(topics_.bridge_id(), "hello");
  }
  tenants_[topics_.bridge_id()];
  std::vector<std::string> reads{topics_.of_bridge("availability")};
  for (const std::string& former : topics_.signature().former_bridge_ids) {
    tenants_[former];
    for (const char* suffix : {"availability", "health"}) {
      reads.push_back(topics_.of_other(former).of_bridge(suffix));
    }
  }
  return reads;
}

void Namesakes::stop() {
  has_id_ = false;
  tenants_.clear();
  answer_timer_.at(base::never);
}

std::vector<std::string> Namesakes::control_topics() const {
  std::vector<std::string> all{topics_.of_bridge("control")};
  for (const std::string& former : topics_.signature().former_bridge_ids) {
    all.push_back(topics_.of_other(former).of_bridge("control"));
  }
  return all;
}

void Namesakes::on_stored(const std::string& bridge_id, const mqtt::Message& message) {
  const auto found = tenants_.find(bridge_id);
  if (found == tenants_.end()) {
    return;
  }
  Tenant& tenant = found->second;
  if (message.topic.ends_with("/availability")) {
    tenant.seems_online = message.payload == "online";
    return;
  }
  tenant.is_this_client = health_has(message.payload, "instance", client_.instance());
  tenant.has_our_identity =
      health_has(message.payload, "installation", topics_.signature().installation);
  if (bridge_id != topics_.bridge_id()) {
    tenant.projectors = projectors_in_health(message.payload);
  }
}

void Namesakes::on_remark(const std::string& bridge_id, const Remark& remark, bool is_live) {
  if (remark.from == client_.instance()) {
    return;
  }
  const bool has_our_id = bridge_id == topics_.bridge_id();
  if (remark.say == "hello" && has_our_id) {
    on_hello(remark, is_live);
  }
  // Before version 0.4, an answer did not say whom it was for.
  if (remark.say != "here" || (remark.to.empty() ? !is_live : remark.to != client_.instance())) {
    return;
  }
  if (has_our_id || remark.installation == topics_.signature().installation) {
    events_.found({has_our_id, remark.host, remark.installation});
  } else {
    tenants_.erase(bridge_id);
  }
}

void Namesakes::on_hello(const Remark& hello, bool is_live) {
  // Of two that start at the same moment, both have to choose the same.
  if (is_live && !has_id_ && !hello.is_waiting && hello.from < client_.instance()) {
    events_.found({true, hello.host, hello.installation});
    return;
  }
  say(topics_.bridge_id(), "here", hello.from);
  if (!is_live) {
    return;
  }
  const bool is_new = !waiting_timer_.pending();
  waiting_host_ = hello.host;
  waiting_timer_.after(time_to_forget_hello);
  if (is_new) {
    base::log::warning(conflicts().front());
    events_.changed();
  }
}

bool Namesakes::may_be_running(const std::string& bridge_id, const Tenant& tenant) const {
  return tenant.seems_online && !tenant.is_settled &&
         (bridge_id == topics_.bridge_id() ? !tenant.is_this_client : tenant.has_our_identity);
}

void Namesakes::ask() {
  if (std::exchange(owes_hello_, false)) {
    say(topics_.bridge_id(), "hello");
  }
  for (auto& [bridge_id, tenant] : tenants_) {
    if (may_be_running(bridge_id, tenant) && !std::exchange(tenant.is_asked, true)) {
      say(bridge_id, "hello");
      answer_timer_.after(time_to_answer_hello);
    }
  }
}

bool Namesakes::is_in_doubt() const {
  return std::ranges::any_of(
      tenants_, [this](const auto& each) { return may_be_running(each.first, each.second); });
}

void Namesakes::take_id(const Records& records) {
  has_id_ = true;
  for (const auto& [bridge_id, tenant] : std::exchange(tenants_, {})) {
    if (bridge_id == topics_.bridge_id() || !tenant.has_our_identity) {
      continue;
    }
    base::log::info(
        fmt::format("Clearing what this bridge has left under its former id \"{}\".", bridge_id));
    const Topics former = topics_.of_other(bridge_id);
    for (const std::string& id : tenant.projectors) {
      if (records.contains(id)) {
        client_.retain(former.target_of(id), "");
        client_.retain(former.health_of(id), "");
      }
    }
    // The health goes last, as it says whose the rest is.
    client_.retain(former.of_bridge("availability"), "");
    client_.retain(former.of_bridge("health"), "");
  }
}

std::vector<std::string> Namesakes::conflicts() const {
  if (!waiting_timer_.pending()) {
    return {};
  }
  return {fmt::format(
      "Another bridge, on the host {}, has the same bridge id \"{}\". This one keeps it, so the "
      "other has to wait. Give each its own bridge.id.",
      base::quote(waiting_host_.value_or("")), topics_.bridge_id())};
}

void Namesakes::say(const std::string& bridge_id, const std::string& word, const std::string& to) {
  client_.publish(remark_to(topics_.of_other(bridge_id), {word, client_.instance(), host_,
                                                          topics_.signature().installation, to}));
}

}  // namespace bridge
