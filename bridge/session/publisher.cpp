#include "bridge/session/publisher.hpp"

#include "bridge/payloads.hpp"
#include "discovery/document.hpp"

namespace bridge {

using protocol::Setting;
using protocol::Status;

Publisher::Publisher(Client& client, const Topics& topics, Unit& unit, bool with_discovery)
    : client_(client),
      topics_(topics),
      unit_(unit),
      with_discovery_(with_discovery),
      values_(unit.config().model->settings.size()) {}

void Publisher::retain(std::string_view suffix, std::string payload) {
  client_.retain(topics_.of(unit_.config().id, suffix), std::move(payload));
}

protocol::Value Publisher::firmware() const {
  const Setting* setting = unit_.config().model->find("firmware");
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
  return with_discovery_ ? topics_.discovery(unit_.config().id) : "";
}

void Publisher::announce() {
  announced_ = true;
  online_ = unit_.engine().online();
  publish_description();
  publish_state(true);
  retain("availability", online_ ? "online" : "offline");
}

void Publisher::announce_discovery() {
  if (announced_ && with_discovery_) {
    client_.retain(discovery_topic(), discovery::device_document(device()));
  }
}

void Publisher::publish_description() {
  firmware_ = firmware();
  missing_reads_ = unit_.engine().dialect().missing_reads;
  retain("info", info_payload(unit_.config(), topics_.bridge_id(), firmware_, discovery_topic()));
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

bool Publisher::update() {
  if (!announced_) {
    return false;
  }
  const protocol::Engine& engine = unit_.engine();
  if (revision_ != engine.state().revision()) {
    publish_state(false);
  }
  if (online_ != engine.online()) {
    online_ = engine.online();
    retain("availability", online_ ? "online" : "offline");
  }
  if (!engine.refreshing()) {
    if (firmware_ != firmware() || missing_reads_ != engine.dialect().missing_reads) {
      publish_description();
    }
    for (const Setting* setting : refreshing_) {
      if (setting != nullptr) {
        publish_value(*setting);
      }
    }
    if (!refreshing_.empty()) {
      retain("state", state_payload(*unit_.config().model, engine.state()));
    }
    refreshing_.clear();
  }
  const bool link_down = unit_.projector().link_error().has_value();
  const bool silent = engine.presence().silent();
  const std::size_t lessons = count_lessons(engine.dialect());
  const auto health = std::tie(online_, link_down, silent, lessons, unit_.last_error());
  if (health == health_) {
    return false;
  }
  health_ = health;
  return true;
}

void Publisher::publish_result(const protocol::Result& result) {
  const bool unsent = result.status == Status::superseded || result.status == Status::rejected;
  const Setting* setting = unit_.config().model->find(result.name);
  if (announced_ && setting != nullptr && result.status != Status::ok &&
      result.status != Status::superseded &&
      (!setting->read || missing_reads_.contains(*setting->read))) {
    // Home Assistant has shown the assumed value already, and must be put right.
    publish_value(*setting);
  }
  const bool matters = !unsent && (result.name == "power" || result.status == Status::ok);
  client_.send_event(topics_.of(unit_.config().id, "result"), result_payload(result), !matters);
}

void Publisher::refresh(const Setting* setting) {
  unit_.projector().refresh(setting);
  refreshing_.insert(setting);
  update();
}

}  // namespace bridge
