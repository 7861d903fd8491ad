// What the session does with each message from the broker, and with each event of a projector.
#include "bridge/session/session.hpp"

namespace bridge {

using protocol::Status;

void Session::on_message(const mqtt::Message& message) {
  const mqtt::Origin origin = client_.connection().subscriptions().origin_of(message);
  if (const auto for_group = topics_.split_for_group(message.topic)) {
    on_group_message(*for_group, message, origin);
    return;
  }
  const auto topic = topics_.split(message.topic);
  const bool is_for_bridge = topic && topic->owner == "bridge";
  if (topic && !is_for_bridge && (topic->kind == "set" || topic->kind == "get")) {
    if (!inbox_.ignores(*topic, message, origin)) {
      deliver({*topic, message, origin});
    }
    return;
  }
  if (mode_ != Mode::active) {
    return;
  }
  if (topics_.home_assistant().enabled && message.topic == topics_.home_assistant().status_topic) {
    if (!mqtt::is_replay(origin) && message.payload == "online") {
      reconciler_.on_home_assistant_started();
    }
  } else if (const auto id = topics_.discovered_id(message.topic); id && message.payload.empty()) {
    // Deleting the device in Home Assistant blanks its topic; in some versions, so does deleting
    // one entity. It does so once for each entity, and if the device returned before the last, the
    // entities would get new ids.
    repeat_later(*id, std::chrono::seconds(5));
  } else if (is_for_bridge) {
    on_bridge_topic(*topic, message, origin);
    settle_ids();
  } else if (topic && topic->kind == "info") {
    on_info(topic->owner, message, origin);
    settle_ids();
  } else if (mqtt::is_replay(origin)) {
    reconciler_.inventory().on_stored(message);
  }
}

void Session::on_group_message(const Topics::Parts& topic, const mqtt::Message& message,
                               mqtt::Origin origin) {
  group_probe_.on_message(message);
  if (topic.kind != "set" || inbox_.ignores(topic, message, origin)) {
    return;
  }
  const std::shared_ptr<GroupCall> call = fleet_.call(topic.owner);
  for (const std::string& id : fleet_.members_of(topic.owner)) {
    deliver({{id, topic.kind, topic.rest}, message, origin, call});
  }
}

void Session::deliver(Delivery delivery) {
  const std::string id = delivery.topic.owner;
  const std::shared_ptr<GroupCall> call = delivery.group_call;
  const auto found = units_.find(id);
  // The group's answer must name a member that does not obey, as its lamp may stay on.
  const bool is_withheld = rivals_.is_withheld(id);
  if (found == units_.end() && call) {
    call->on_result(id, {.reason = protocol::Reason::stopped, .is_last = true}, true);
  }
  if (found == units_.end() || has_given_way_ || (is_withheld && !call)) {
    return;
  }
  if (may_not_be_ours(id)) {
    held_.push_back(std::move(delivery));
    return;
  }
  const Unit& unit = *found->second;
  auto [requests, read] =
      inbox_.open(unit.config(), delivery.topic, delivery.message, delivery.origin, runtime_.now());
  if (read) {
    open_reads_[&unit].insert(*read);
    fleet_.refresh(id, *read);
    return;
  }
  if (call) {
    requests.limit_to_group_commands(*unit.config().model);
  }
  if (is_withheld) {
    requests.reject_all(protocol::Reason::withheld, "Another bridge uses this projector's id.");
  }
  for (const protocol::Result& result : requests.rejections) {
    if (const protocol::Setting* setting = unit.config().model->find(result.name)) {
      echoes_of(unit).on_rejected_command(*setting);
    }
  }
  for (const protocol::Command& command : requests.commands) {
    echoes_of(unit).on_command(command);
  }
  fleet_.submit(id, {delivery.message.topic, std::move(requests.commands),
                     std::move(requests.rejections), call});
}

void Session::on_changed(Unit& unit) {
  if (is_lit(unit.engine().state().phase()) ? lit_.insert(&unit).second : lit_.erase(&unit) > 0) {
    // The packets are spared while every projector is off: the only useful command then is
    // power on, where 100 ms do not matter.
    client_.stay_alert(low_latency_ && !lit_.empty());
    end_pause(unit);
  }
  take_news(unit);
  if (!unit.engine().refreshing()) {
    answer_reads(unit);
  }
  if (reconciler_.has_work()) {
    client_.offer_more();
  }
}

void Session::take_news(Unit& unit) {
  const Unit::News news = unit.take_news();
  reconciler_.on_changed(unit, news);
  if (news.link) {
    end_pause(unit);
  }
  if (news.link || news.dialect) {
    health_.report_soon();
  }
}

/// What has changed goes first, so that whoever waits for the repeated value then has it all.
void Session::answer_reads(const Unit& unit) {
  const auto reads = open_reads_.extract(&unit);
  if (!reads) {
    return;
  }
  const std::string& id = unit.config().id;
  end_pause(unit);
  send(reconciler_.changes_of(id));
  for (const protocol::Setting* setting : reads.mapped()) {
    if (setting == nullptr) {
      reconciler_.repeat(id, Detail::values);
      health_.report_soon();
    } else {
      reconciler_.repeat(id, topics_.of(id, "state/" + setting->name));
    }
  }
  reconciler_.repeat(id, topics_.target_of(id));
  reconciler_.repeat(id, topics_.of(id, "state"));
}

void Session::on_result(Unit& unit, const protocol::Result& result) {
  const std::string& id = unit.config().id;
  if (has_given_way_ || rivals_.is_withheld(id)) {
    return;
  }
  const protocol::Setting* setting = unit.config().model->find(result.name);
  if (setting != nullptr && result.status != Status::ok) {
    correct_dashboards(unit, *setting, result);
  }
  // In a flood, results go first anyway, and the state follows once for all of them.
  if (mode_ == Mode::active && !client_.connection().requests().outbox().congested()) {
    // A projector that is being stopped reports no change, though it has lost contact.
    take_news(unit);
    send(reconciler_.changes_of(id));
  }
  const bool unsent = result.status == Status::superseded || result.status == Status::rejected;
  const bool is_power = setting != nullptr && setting->role == protocol::Role::power;
  const bool matters = !unsent && (is_power || result.status == Status::ok);
  client_.send_event(topics_.of(id, is_alert(result.reason) ? "result/alert" : "result"),
                     result_payload(result), !matters);
}

void Session::on_group_answered(const GroupAnswer& answer) {
  const bool has_sent_nothing = std::ranges::all_of(answer.members, [](const auto& member) {
    const Status status = status_of(member.second);
    return status == Status::superseded || status == Status::rejected;
  });
  if (!has_given_way_) {
    client_.send_event(topics_.of_group(answer.group, "result"), group_payload(answer, topics_),
                       has_sent_nothing);
  }
}

/// A dashboard may show the value that was asked for already, and must be put right.
void Session::correct_dashboards(const Unit& unit, const protocol::Setting& setting,
                                 const protocol::Result& result) {
  const protocol::Engine& engine = unit.engine();
  const std::string asked = protocol::to_text(result.value);
  const bool differs_from_target = asked != protocol::to_text(engine.target().value(setting));
  const bool differs_from_state = asked != protocol::to_text(engine.state().value(setting));
  if (!differs_from_target && !differs_from_state) {
    return;
  }
  if (result.reason == protocol::Reason::replaced) {
    // The echo of a correction would in turn replace the later command, which may still succeed.
    if (!is_lit(engine.state().phase())) {
      echoes_of(unit).correct_later(setting, result.value);
    }
  } else if (echoes_of(unit).may_correct(setting, result.value)) {
    const std::string& id = unit.config().id;
    if (differs_from_target) {
      reconciler_.repeat(id, topics_.target_of(id));
    }
    if (differs_from_state) {
      reconciler_.repeat(id, topics_.of(id, "state/" + setting.name));
    }
  }
}

Echoes& Session::echoes_of(const Unit& unit) {
  const auto correct = [this, &unit](const protocol::Setting& setting) {
    const std::string& id = unit.config().id;
    reconciler_.repeat(id, topics_.target_of(id));
    reconciler_.repeat(id, topics_.of(id, "state/" + setting.name));
    client_.offer_more();
  };
  const auto pause = [this, &unit](bool is_paused) {
    reconciler_.set_paused(unit.config().id, is_paused);
    client_.offer_more();
  };
  return echoes_.try_emplace(&unit, runtime_, Echoes::Events{correct, pause}).first->second;
}

void Session::end_pause(const Unit& unit) {
  if (const auto echoes = echoes_.find(&unit); echoes != echoes_.end()) {
    echoes->second.end_pause();
  }
}

/// For a projector whose topics someone else is overwriting or clearing, once they have finished.
void Session::repeat_later(const std::string& id, base::Duration pause) {
  if (units_.contains(id)) {
    overwritten_.insert(id);
    repeat_at_ = std::max(repeat_at_, runtime_.now() + pause);
    repeat_timer_.at(repeat_at_);
  }
}

}  // namespace bridge
