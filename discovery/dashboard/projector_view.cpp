#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "config/yaml_writer.hpp"
#include "discovery/dashboard/cards.hpp"
#include "discovery/exports.hpp"

namespace discovery {
namespace {

using base::Json;
using protocol::Role;

/// The status says what is happening, and the power switch what waits.
struct Note {
  std::string_view status;
  std::string_view power;  ///< empty for any
  std::string_view text;
};

constexpr std::array notes{
    Note{"warming_up", "on",
         "Warming up. What you choose now is applied when the picture is there."},
    Note{"warming_up", "off", "Warming up, then switching off."},
    Note{"on", "off", "Switching off."},
    Note{"cooling", "off", "Cooling down. If you switch it on now, it starts as soon as it can."},
    Note{"cooling", "on", "Cooling down, then switching on."},
    Note{"power_saving", "off",
         "Power saving: the projector has put its light out, as it had no signal for a while."},
    Note{"unknown", "", "The projector does not answer. What shows here may be out of date."},
    Note{"unavailable", "", "The bridge is offline."},
};

/// `at` is the time in seconds.
constexpr std::string_view countdown_template =
    "{% set left = at - now().timestamp() %}"
    "{{ 'Was due to switch off' if left < -60 else 'Switches off' }}"
    "{{ at | timestamp_custom(' on %A') if left | abs > 86400 }}"
    " at {{ at | timestamp_custom('%H:%M') }}.";

constexpr std::string_view alerts_template =
    "{% for trouble in troubles if trouble %}"
    "<div><ha-alert alert-type=\"error\">{{ trouble }}</ha-alert></div>{% endfor %}";

/// Cards that name only entities that the device has and that are enabled by default. The user's
/// text goes into no card that renders templates.
class View {
 public:
  explicit View(const Device& device) : device_(device), layout_(device.model().dashboard) {}

  Json build() {
    add_main_section();
    add_remote_section();
    add_picture_section();
    return {{"title", device_.projector.name},
            {"path", dashboard_view_path(device_.projector.id)},
            {"type", "sections"},
            {"max_columns", 3},
            {"badges", badges()},
            {"sections", sections_}};
  }

 private:
  static Json while_state_is(const std::string& entity, std::string_view state) {
    return Json::array({{{"condition", "state"}, {"entity", entity}, {"state", state}}});
  }

  static Json unless_state_is(const std::string& entity, const std::vector<std::string>& states) {
    return Json::array({{{"condition", "state"}, {"entity", entity}, {"state_not", states}}});
  }

  /// Controls are available in standby too, but only power does anything there.
  Json while_on() const { return while_state_is(entity_id(device_, Role::power), "on"); }

  std::vector<std::string> shown(std::vector<std::string> names) const {
    std::erase_if(names, [this](const std::string& name) {
      return entity_id(device_, name).empty() || device_.model().at(name).appearance.rarely_used;
    });
    return names;
  }

  void start_section(const std::string& heading, std::string_view icon) {
    sections_.push_back({{"type", "grid"}, {"cards", Json::array()}});
    add({{"type", "heading"}, {"heading", heading}, {"icon", icon}});
  }

  Json& add(Json card) { return sections_.back()["cards"].emplace_back(std::move(card)); }

  void add_tile(const std::string& name, int columns, const Json& details = Json::object()) {
    const std::string entity = entity_id(device_, name);
    Json& tile = add({{"type", "tile"},
                      {"entity", entity},
                      {"name", device_.model().at(name).appearance.title},
                      {"grid_options", {{"columns", columns}}}});
    if (entity.starts_with("switch.")) {
      tile["tap_action"] = {{"action", "toggle"}};
    }
    // Beside the name, a menu would cut both short on a phone.
    if (entity.starts_with("select.")) {
      tile.update(
          {{"hide_state", true}, {"features", Json::array({{{"type", "select-options"}}})}});
    }
    tile.update(details);
  }

  Json badges() const {
    Json all = Json::array();
    for (const std::string& name : shown(layout_.badges)) {
      all.push_back({{"type", "entity"},
                     {"entity", entity_id(device_, name)},
                     {"name", device_.model().at(name).appearance.title},
                     {"show_name", true}});
    }
    return all;
  }

  void add_power() {
    const std::string power = entity_id(device_, Role::power);
    const Json details{{"action", "more-info"}};
    add_tile(device_.model().power().name, full_width / 2,
             {{"color", "green"}, {"tap_action", details}, {"icon_tap_action", details}});
    // Both show while the power is unknown.
    for (const std::string state : {"off", "on"}) {
      add(action_tile(power, "Switch " + state, "mdi:power",
                      performing("switch.turn_" + state, power), full_width / 2))
          .update({{"color", "primary"},
                   {"visibility", unless_state_is(power, {state, "unavailable"})}});
    }
  }

  /// Without trouble, it is an empty card without a frame. One that hides itself through
  /// `show_empty` stops listening, and never comes back.
  void add_troubles() {
    add({{"type", "markdown"},
         {"text_only", true},
         {"content",
          fmt::format("{}{{%- set troubles = [failure_of({}), problems_of({})] -%}}{}",
                      trouble_macros, jinja_string(entity_id(device_, failure_event_key)),
                      jinja_string(entity_id(device_, attention_sensor_key)), alerts_template)}});
  }

  /// A number is set in its tile's dialog. The volume is wanted often, so it also has buttons.
  void add_control(const std::string& name) {
    add_tile(name, full_width, {{"visibility", while_on()}});
    if (device_.model().at(name).role != Role::volume) {
      return;
    }
    for (const auto& [key, title, icon] :
         {std::tuple(volume_down_key, "Quieter", "mdi:volume-minus"),
          std::tuple(volume_up_key, "Louder", "mdi:volume-plus")}) {
      if (const std::string button = entity_id(device_, key); !button.empty()) {
        add(action_tile(button, title, icon, pressing(button), full_width / 2))["visibility"] =
            while_on();
      }
    }
  }

  void add_main_section() {
    start_section(device_.projector.name, "mdi:projector");
    add_power();
    add_troubles();
    for (const Note& note : notes) {
      add_note(note.text, entity_id(device_, Role::status), note.status, note.power);
    }
    if (const std::string signal = entity_id(device_, Role::signal); !signal.empty()) {
      add_note("No signal: nothing is coming in. Check the cable, or choose another source.",
               signal, "off", "on");
    }
    add_countdown();
    for (const std::string& name : shown(layout_.alerts)) {
      add_tile(name, full_width,
               {{"color", "red"}, {"visibility", while_state_is(entity_id(device_, name), "on")}});
    }
    for (const std::string& name : shown(layout_.controls)) {
      add_control(name);
    }
    const std::vector<std::string> toggles = shown(layout_.toggles);
    for (const std::string& name : toggles) {
      add_tile(name, full_width / std::min(static_cast<int>(toggles.size()), 4),
               {{"visibility", while_on()}, {"vertical", true}, {"hide_state", true}});
    }
  }

  void add_note(std::string_view text, const std::string& entity, std::string_view state,
                std::string_view power) {
    if (entity.empty()) {
      return;
    }
    Json visibility = while_state_is(entity, state);
    if (!power.empty()) {
      visibility.push_back(while_state_is(entity_id(device_, Role::power), power)[0]);
    }
    add({{"type", "markdown"}, {"content", text}, {"visibility", visibility}});
  }

  void add_countdown() {
    const std::string off_at = entity_id(device_, Role::off_at);
    if (off_at.empty()) {
      return;
    }
    const Json while_counting = unless_state_is(off_at, {"unknown", "unavailable"});
    add({{"type", "markdown"},
         {"content", fmt::format("{{% set at = states({}) | as_timestamp(0) %}}{}",
                                 jinja_string(off_at), countdown_template)},
         {"visibility", while_counting}});
    if (const std::string button = entity_id(device_, one_more_hour_key); !button.empty()) {
      add(action_tile(button, "One more hour", "mdi:timer-plus", pressing(button),
                      full_width))["visibility"] = while_counting;
    }
  }

  static Json pressing(const std::string& button) { return performing("button.press", button); }

  void start_section_while_on(const std::string& heading, std::string_view icon) {
    start_section(heading, icon);
    sections_.back()["visibility"] = while_on();
  }

  void drop_section_if_empty() {
    if (sections_.back()["cards"].size() == 1) {
      sections_.erase(sections_.size() - 1);
    }
  }

  void add_remote_section() {
    const protocol::Setting* keys = device_.model().with_role(Role::keys);
    if (keys == nullptr) {
      return;
    }
    start_section_while_on("Remote", "mdi:remote");
    for (const std::string& name : layout_.remote) {
      const protocol::Option* key = keys->find_option(name);
      const std::string entity = entity_id(device_, keys->name + "-" + name);
      if (entity.empty() || key->appearance.rarely_used) {
        continue;
      }
      const bool is_arrow = std::ranges::count(layout_.arrows, name) > 0;
      add({{"type", "button"},
           {"name", key->appearance.title},
           {"show_name", !is_arrow},
           {"icon", key->appearance.icon},
           {"icon_height", is_arrow ? "56px" : "32px"},
           {"grid_options", {{"columns", 4}, {"rows", 2}}},
           {"tap_action", pressing(entity)}});
    }
    drop_section_if_empty();
  }

  void add_picture_section() {
    start_section_while_on("Picture", "mdi:image-outline");
    for (const std::string& name : shown(layout_.picture)) {
      add_tile(name, entity_id(device_, name).starts_with("number.") ? full_width / 2 : full_width);
    }
    drop_section_if_empty();
  }

  const Device& device_;
  const protocol::Dashboard& layout_;
  Json sections_ = Json::array();
};

}  // namespace

Json dashboard_view(const Device& device) { return View(device).build(); }

std::string dashboard_view_path(std::string_view projector_id) {
  return "projector-" + std::string(projector_id);
}

std::string export_dashboard(const std::vector<Device>& devices) {
  Json views = Json::array();
  std::vector<OverviewRoom> rooms;
  for (const Device& device : devices) {
    views.push_back(dashboard_view(device));
    rooms.push_back(
        overview_room([&](const Entity& entity) { return entity_id(device, entity.key); },
                      dashboard_view_path(device.projector.id)));
  }
  if (rooms.size() >= fewest_rooms_for_overview) {
    views.insert(views.begin(), overview_view(rooms));
  }
  return "# Paste into an empty dashboard: Edit dashboard, then Raw configuration editor.\n" +
         config::to_yaml({{"views", views}});
}

}  // namespace discovery
