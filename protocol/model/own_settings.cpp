#include "protocol/model/own_settings.hpp"

namespace protocol {

void add_own_settings(Model& model) {
  const auto add = [&model](Role role, Setting setting) {
    setting.role = role;
    setting.group = setting.writable() ? Group::config : Group::diagnostic;
    if (model.find(setting.name) == nullptr) {
      model.settings.push_back(std::move(setting));
    }
  };
  add(Role::on_since, {.name = "on_since",
                       .type = Type::text,
                       .appearance = {"On since"},
                       .device_class = "timestamp"});
  add(Role::power_cause, {.name = "power_cause",
                          .type = Type::choice,
                          .options = {{"command"}, {"projector"}, {"auto_off"}},
                          .appearance = {"Power cause", "mdi:history"}});
  const auto text = [](std::string name, Appearance appearance) {
    return Setting{
        .name = std::move(name), .type = Type::text, .appearance = std::move(appearance)};
  };
  add(Role::off_at, {.name = "off_at",
                     .type = Type::text,
                     .appearance = {"Switches off"},
                     .device_class = "timestamp"});
  add(Role::auto_off_at, text("auto_off_at", {"Auto-off at", "mdi:weather-night"}));
  if (model.with_role(Role::signal) != nullptr) {
    add(Role::auto_off_no_signal,
        text("auto_off_no_signal", {"Auto-off without a signal", "mdi:video-off"}));
  }
  add(Role::auto_off_after, text("auto_off_after", {"Auto-off after", "mdi:timer"}));
  add(Role::keep_on, text("keep_on", {"Keep on until", "mdi:timer-pause"}));
  if (model.with_role(Role::hours) == nullptr) {
    return;
  }
  const auto hours = [](std::string name, std::string title) {
    return Setting{.name = std::move(name),
                   .range = {0, 0xffff},
                   .persistent = true,
                   .appearance = {std::move(title)},
                   .unit = "h",
                   .device_class = "duration"};
  };
  const std::string light = model.has_laser ? "Laser" : "Lamp";
  add(Role::hours_this_month, hours("hours_this_month", "Hours this month"));
  add(Role::hours_left, hours("lamp_left", light + " hours left"));
  add(Role::lamp_due, {.name = "lamp_due",
                       .type = Type::on_off,
                       .options = {{"OFF"}, {"ON"}},
                       .persistent = true,
                       .appearance = {light + " due"},
                       .device_class = "problem"});
  if (!model.has_laser) {
    add(Role::lamp_changed, {.name = "lamp_changed",
                             .type = Type::text,
                             .persistent = true,
                             .appearance = {"Lamp changed"},
                             .device_class = "date"});
  }
}

}  // namespace protocol
