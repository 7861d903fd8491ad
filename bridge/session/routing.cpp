// What the session does with each message from the broker, and with each event of a projector.
#include "bridge/session/session.hpp"

namespace bridge {

using protocol::Status;

void Session::on_message(const mqtt::Message& message) {
  const mqtt::Origin origin = client_.connection().subscriptions().origin_of(message);
  const auto topic = topics_.split(message.topic);
  const bool is_for_bridge = topic && topic->owner == "bridge";
  if (topic && !is_for_bridge && (topic->kind == "set" || topic->kind == "get")) {
    on_command(*topic, message, origin);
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

void Session::on_command(const Topics::Parts& topic, const mqtt::Message& message,
                         mqtt::Origin origin) {
  const auto found = units_.find(topic.owner);
  if (found == units_.end() || has_given_way_ || rivals_.is_withheld(topic.owner)) {
    return;
  }
  if (may_not_be_ours(topic.owner)) {
    held_.push_back({message, origin});
    return;
  }
  const Unit& unit = *found->second;
  Inbox::Contents contents = inbox_.open(unit.config(), topic, message, origin, runtime_.now());
  if (contents.read) {
    open_reads_[&unit].insert(*contents.read);
    fleet_.refresh(topic.owner, *contents.read);
    return;
  }
  for (const protocol::Result& result : contents.rejections) {
    if (const protocol::Setting* setting = unit.config().model->find(result.name)) {
      echoes_of(unit).on_rejected_command(*setting);
    }
  }
  for (const protocol::Command& command : contents.commands) {
    echoes_of(unit).on_command(command);
  }
  fleet_.submit(topic.owner,
                {message.topic, std::move(contents.commands), std::move(contents.rejections)});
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
