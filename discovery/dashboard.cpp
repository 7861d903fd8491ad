#include <nlohmann/json.hpp>

#include "config/yaml_writer.hpp"
#include "discovery/exports.hpp"

namespace discovery {
namespace {

using protocol::Json;

/// Cards that name only entities that the device has and that are enabled by default. The user's
/// text goes into no card that renders templates.
class View {
 public:
  explicit View(const Device& device) : device_(device) {}

  Json build() {
    add_main_section();
    add_remote_section();
    add_picture_section();
    return {{"title", device_.projector.name},
            {"path", "projector-" + device_.projector.id},
            {"type", "sections"},
            {"max_columns", 3},
            {"sections", sections_}};
  }

 private:
  Json power_is(std::string_view comparison, std::string_view state) const {
    return Json::array(
        {{{"condition", "state"}, {"entity", entity_id(device_, "power")}, {comparison, state}}});
  }

  void start_section(const std::string& heading, std::string_view icon) {
    sections_.push_back({{"type", "grid"}, {"cards", Json::array()}});
    add({{"type", "heading"}, {"heading", heading}, {"icon", icon}});
  }

  Json& add(Json card) { return sections_.back()["cards"].emplace_back(std::move(card)); }

  void add_tile(const std::string& name, int columns, const Json& details = Json::object()) {
    const protocol::Setting* setting = device_.model().find(name);
    const std::string entity = entity_id(device_, name);
    if (entity.empty() || setting->appearance.rarely_used) {
      return;
    }
    Json& tile = add({{"type", "tile"},
                      {"entity", entity},
                      {"name", setting->appearance.title},
                      {"grid_options", {{"columns", columns}}}});
    if (entity.starts_with("switch.")) {
      tile["tap_action"] = {{"action", "toggle"}};
    }
    if (entity.starts_with("select.")) {
      tile.update({{"hide_state", true},
                   {"features_position", "inline"},
                   {"features", Json::array({{{"type", "select-options"}}})}});
    }
    if (entity.starts_with("number.")) {
      tile.update({{"features_position", "inline"},
                   {"features", Json::array({{{"type", "numeric-input"}, {"style", "slider"}}})}});
    }
    tile.update(details);
  }

  void add_main_section() {
    start_section(device_.projector.name, "mdi:projector");
    Json badges = Json::array();
    for (const std::string& entity :
         {entity_id(device_, "lamp_hours"), entity_id(device_, "binary_sensor", "link-state")}) {
      if (!entity.empty()) {
        badges.push_back({{"type", "entity"}, {"entity", entity}});
      }
    }
    sections_.back()["cards"][0]["badges"] = badges;
    add_tile("power", 12,
             {{"color", "green"},
              {"features_position", "inline"},
              {"features", Json::array({{{"type", "toggle"}}})}});
    add_phase_note("warming_up",
                   "Warming up. What you choose now is applied when the picture is there.");
    add_phase_note("cooling",
                   "Cooling down. If you switch it on now, it starts as soon as it can.");
    if (const std::string alert = entity_id(device_, "overheating"); !alert.empty()) {
      add_tile("overheating", 12,
               {{"color", "red"},
                {"visibility",
                 Json::array({{{"condition", "state"}, {"entity", alert}, {"state", "on"}}})}});
    }
    const Json while_on{{"visibility", power_is("state", "on")}};
    add_tile("source", 12, while_on);
    add_tile("volume", 12, while_on);
    add_tile("audio_source", 12, while_on);
    Json upright = while_on;
    upright.update({{"vertical", true}, {"hide_state", true}});
    for (const char* name : {"mute", "blank", "freeze"}) {
      add_tile(name, device_.model().find("freeze") != nullptr ? 4 : 6, upright);
    }
  }

  void add_phase_note(std::string_view phase, std::string_view text) {
    add({{"type", "markdown"},
         {"content", text},
         {"visibility", Json::array({{{"condition", "state"},
                                      {"entity", entity_id(device_, "status")},
                                      {"state", phase}}})}});
  }

  void add_remote_section() {
    const protocol::Setting* keys = device_.model().find("key");
    if (keys == nullptr) {
      return;
    }
    start_section("Remote", "mdi:remote");
    sections_.back()["visibility"] = power_is("state", "on");
    for (const std::string name : {"menu", "up", "source_search", "left", "enter", "right",
                                   "resync", "down", "video_mode"}) {
      const protocol::Option* key = keys->find_option(name);
      if (key == nullptr || key->appearance.rarely_used) {
        continue;
      }
      const bool is_arrow = name == "up" || name == "down" || name == "left" || name == "right";
      add({{"type", "button"},
           {"name", key->appearance.title},
           {"show_name", !is_arrow},
           {"icon", key->appearance.icon},
           {"icon_height", is_arrow ? "56px" : "32px"},
           {"grid_options", {{"columns", 4}, {"rows", 2}}},
           {"tap_action",
            {{"action", "perform-action"},
             {"perform_action", "button.press"},
             {"target", {{"entity_id", entity_id(device_, "key-" + name)}}}}}});
    }
  }

  void add_picture_section() {
    start_section("Picture", "mdi:image-outline");
    sections_.back()["visibility"] = power_is("state", "on");
    for (const char* name : {"video_mode", "aspect_ratio", "color_temperature", "lamp_mode",
                             "brightness", "contrast"}) {
      add_tile(name, 12);
    }
  }

  const Device& device_;
  Json sections_ = Json::array();
};

}  // namespace

std::string export_dashboard(const std::vector<Device>& devices) {
  Json views = Json::array();
  for (const Device& device : devices) {
    views.push_back(View(device).build());
  }
  return "# Paste into an empty dashboard: Edit dashboard, then Raw configuration editor.\n" +
         config::to_yaml({{"views", views}});
}

}  // namespace discovery
