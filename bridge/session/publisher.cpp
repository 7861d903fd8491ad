#include "bridge/session/publisher.hpp"

#include <utility>

#include "discovery/document.hpp"

namespace bridge {

using protocol::Setting;
using protocol::Status;

Publisher::Publisher(Client& client, const Topics& topics, Unit& unit)
    : client_(client),
      topics_(topics),
      unit_(unit),
      values_(unit.config().model->settings.size()) {}

void Publisher::retain(std::string_view suffix, std::string payload) {
  client_.retain(topics_.of(unit_.config().id, suffix), std::move(payload));
}

protocol::Value Publisher::firmware() const {
  const Setting* setting = unit_.config().model->with_role(protocol::Role::firmware);
  return setting != nullptr ? unit_.engine().state().value(*setting) : protocol::Value{};
}

discovery::Device Publisher::device() const {
  discovery::Device device = topics_.device(unit_.config());
  if (protocol::is_known(firmware_)) {
    device.firmware = protocol::to_text(firmware_);
  }
  device.missing_reads = missing_reads_;
  return device;
}

std::string Publisher::discovery_topic() const {
  return topics_.home_assistant().enabled ? topics_.discovery(unit_.config().id) : "";
}

Claim Publisher::claim() const {
  const protocol::Model& model = *unit_.config().model;
  Claim claim{topics_.bridge_id(), model.name, {}, discovery_topic()};
  for (const Setting& setting : model.settings) {
    claim.settings.push_back(setting.name);
  }
  return claim;
}

bool Publisher::is_own_info(std::string_view payload) const {
  return !held() && std::hash<std::string_view>()(payload) == info_hash_;
}

void Publisher::introduce() {
  stage_ = Stage::introduced;
  publish_info();
  publish_target(true);
  retain("state", state_payload(*unit_.config().model, unit_.engine().state()));
  publish_availability();
}

void Publisher::announce() {
  take_news();
  stage_ = Stage::announced;
  publish_description();
  publish_target(true);
  publish_state(true);
  publish_availability();
}

void Publisher::publish_availability() {
  online_ = unit_.engine().online();
  retain("availability", online_ ? "online" : "offline");
}

void Publisher::announce_discovery() {
  if (announced() && topics_.home_assistant().enabled) {
    client_.retain(discovery_topic(), discovery::device_document(device()));
  }
}

void Publisher::publish_info() {
  firmware_ = firmware();
  std::string info =
      info_payload(unit_.config(), topics_.bridge_id(), firmware_, discovery_topic());
  info_hash_ = std::hash<std::string_view>()(info);
  retain("info", std::move(info));
}

void Publisher::publish_description() {
  missing_reads_ = unit_.engine().dialect().missing_reads;
  // First, so that no topic exists that a later run could not trace back to us.
  publish_info();
  announce_discovery();
}

void Publisher::publish_value(const Setting& setting) {
  if (setting.has_state()) {
    retain("state/" + setting.name, protocol::to_text(unit_.engine().state().value(setting)));
  }
}

void Publisher::publish_state(bool all) {
  const protocol::Model& model = *unit_.config().model;
  const protocol::State& state = unit_.engine().state();
  revision_ = state.revision();
  bool any = false;
  for (std::size_t i = 0; i < values_.size(); ++i) {
    const Setting& setting = model.settings[i];
    if (!all && values_[i] == state.value(setting)) {
      continue;
    }
    values_[i] = state.value(setting);
    publish_value(setting);
    any = true;
  }
  if (any) {
    retain("state", state_payload(model, state));
  }
}

void Publisher::publish_target(bool even_if_unchanged) {
  const protocol::Target& target = unit_.engine().target();
  if (std::exchange(target_revision_, target.revision()) == target.revision() &&
      !even_if_unchanged) {
    return;
  }
  std::string payload = target_payload(*unit_.config().model, target);
  const std::size_t hash = std::hash<std::string>()(payload);
  if (std::exchange(target_hash_, hash) != hash || even_if_unchanged) {
    client_.retain(topics_.target_of(unit_.config().id), std::move(payload));
  }
}

Publisher::News Publisher::update() {
  if (!announced()) {
    return {};
  }
  const protocol::Engine& engine = unit_.engine();
  publish_target(false);
  if (revision_ != engine.state().revision()) {
    publish_state(false);
  }
  if (online_ != engine.online()) {
    publish_availability();
  }
  if (!engine.refreshing()) {
    finish_refresh();
  }
  return take_news();
}

void Publisher::finish_refresh() {
  const protocol::Engine& engine = unit_.engine();
  if (firmware_ != firmware() || missing_reads_ != engine.dialect().missing_reads) {
    publish_description();
  }
  if (refreshing_.empty()) {
    return;
  }
  for (const Setting* setting : std::exchange(refreshing_, {})) {
    if (setting != nullptr) {
      publish_value(*setting);
    }
  }
  publish_target(true);
  retain("state", state_payload(*unit_.config().model, engine.state()));
}

Publisher::News Publisher::take_news() {
  const protocol::Engine& engine = unit_.engine();
  const bool online = engine.online();
  const bool link_down = unit_.projector().link_error().has_value();
  const bool silent = engine.presence().silent();
  auto standby = engine.silent_standby().knowledge();
  standby.may_be_lit = unit_.may_be_lit_unseen();
  const auto link = std::tie(online, link_down, silent, standby, unit_.last_error());
  const std::size_t lessons = count_lessons(engine.dialect());
  const News news{.link = link != link_, .dialect = std::exchange(lessons_, lessons) != lessons};
  if (news.link) {
    link_ = link;
  }
  return news;
}

void Publisher::publish_result(const protocol::Result& result) {
  const bool unsent = result.status == Status::superseded || result.status == Status::rejected;
  const Setting* setting = unit_.config().model->find(result.name);
  // A dashboard may show the value that was asked for already, and must be put right.
  const bool has_successor =
      result.status == Status::superseded && !unit_.engine().state().is_known_off();
  if (announced() && setting != nullptr && result.status != Status::ok && !has_successor) {
    publish_target(true);
    publish_value(*setting);
  }
  const bool is_power = setting != nullptr && setting->role == protocol::Role::power;
  const bool matters = !unsent && (is_power || result.status == Status::ok);
  const bool is_alert = result.reason == protocol::Reason::warm_up_failed;
  client_.send_event(topics_.of(unit_.config().id, is_alert ? "result/alert" : "result"),
                     result_payload(result), !matters);
}

void Publisher::refresh(const Setting* setting) {
  refreshing_.insert(setting);
  unit_.projector().refresh(setting);
}

}  // namespace bridge
