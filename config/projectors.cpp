#include "config/projectors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <sstream>

#include "base/text.hpp"
#include "config/auto_off_section.hpp"
#include "config/ids.hpp"
#include "config/keys.hpp"
#include "config/port_warnings.hpp"
#include "config/text_file.hpp"
#include "protocol/io/serial_names.hpp"
#include "protocol/model/catalogue.hpp"

namespace config {
namespace {

using base::fold;
using base::quote;

std::string read_name(const Place& place) {
  return place.check([&text = place.text()] { return parse_name(text); });
}

SourceNames read_source_names(const Place& map, const protocol::Model& model) {
  SourceNames names;
  for (const Place& place : map.members()) {
    if (place.is_blank_text()) {
      continue;
    }
    if (model.with_role(protocol::Role::source) == nullptr) {
      place.fail(
          fmt::format("The model {} has no sources to name. Remove source_names.", model.name));
    }
    const protocol::Setting& source = *model.with_role(protocol::Role::source);
    const protocol::Option* option = source.find_option_as_typed(place.node().key);
    if (option == nullptr) {
      const bool is_swapped = source.find_option_as_typed(place.node().text) != nullptr;
      place.fail(fmt::format(
          "The {} has no such source.{} It has {}.", model.name,
          is_swapped ? " Write Dell's label before the colon, and your own name after it."
                     : source.suggest_option(place.node().key),
          base::join(source.labels())));
    }
    const std::string name = read_name(place);
    if (fold(name).empty() || fold(name) == "none") {
      place.fail(quote(name) +
                 " cannot name a source: it stands for no value. Choose another name.");
    }
    const protocol::Option* other = source.find_option(name);
    const bool taken = std::any_of(names.begin(), names.end(), [&](const auto& entry) {
      return fold(entry.second) == fold(name);
    });
    if (taken || (other != nullptr && other != option)) {
      place.fail(quote(name) + " already names another source. Give each source its own name." +
                 place.note_on_comment());
    }
    if (!names.emplace(option->label, name).second) {
      place.fail(option->label + " is named twice. Remove one of the names.");
    }
  }
  return names;
}

std::vector<Place> one_or_several(const Place& list) {
  return list.node().kind == Node::Kind::scalar ? std::vector{list} : list.elements();
}

std::set<std::string> read_groups(const Place& list) {
  std::set<std::string> groups;
  for (const Place& place : one_or_several(list)) {
    // A list may have lost its brackets, as in a spreadsheet's cell.
    std::string text = place.text();
    std::ranges::replace(text, ';', ',');
    std::istringstream parts(text);
    for (std::string part; std::getline(parts, part, ',');) {
      const std::string name(base::trim(part));
      if (!name.empty() && name != everyone) {
        place.check([&] { check_group_name(name); });
        groups.insert(name);
      }
    }
  }
  return groups;
}

protocol::Guards read_allow(const Place& list) {
  protocol::Guards guards;
  for (const Place& place : one_or_several(list)) {
    const std::string& name = place.text();
    guards.insert(place.check([&] { return protocol::parse_guard(name); }));
  }
  return guards;
}

int read_lamp_life(const Place& place, const protocol::Model& model) {
  if (model.with_role(protocol::Role::hours) == nullptr) {
    place.fail(fmt::format("The model {} does not tell its hours. Remove lamp_life.", model.name));
  }
  const std::string& text = place.text();
  const auto life = base::parse_duration(base::parse_integer(text) ? text + "h" : text);
  const auto hours = life.value_or(base::Duration{}) / std::chrono::hours(1);
  // The lower limit catches "3.000h" and "3000m".
  if (hours < 100 || hours > 0xffff) {
    place.fail(quote(text) +
               " is not a life of 100 to 65535 hours. Write it like 3000h, without a separator "
               "for thousands.");
  }
  return static_cast<int>(hours);
}

void read_timings(const Place& map, protocol::Timings& timings) {
  std::vector<std::string> names;
  for (const TimingKey& key : timing_keys()) {
    names.push_back(key.name);
  }
  for (const Place& place : map.members(names)) {
    if (place.is_blank()) {
      continue;
    }
    const std::string& text = place.text();
    for (const TimingKey& key : timing_keys()) {
      if (key.name == place.node().key) {
        place.check([&] { key.set(timings, text); });
      }
    }
  }
}

/// The model files that have been read, by path. A fleet usually shares one.
using ModelFiles = std::map<std::string, std::shared_ptr<const protocol::Model>>;

/// One entry of the list.
class Entry {
 public:
  explicit Entry(const Place& place) : place_(place) { place.members(projector_keys()); }

  std::optional<Place> get(std::string_view key) const {
    const Node* node = place_.node().find(key);
    if (node == nullptr) {
      return std::nullopt;
    }
    const Place place = place_.member(*node);
    const bool is_blank = key == "name" ? place.is_blank_text() : place.is_blank();
    return is_blank ? std::nullopt : std::optional(place);
  }

  Place id_place() const { return get("id") ? *get("id") : *get("name"); }

  Projector read(const Projector& defaults, ModelFiles& model_files) const {
    Projector projector = defaults;
    read_model(projector, model_files);
    const auto port = get("port");
    if (!port) {
      place_.fail(
          "This projector has no \"port\". Add a device such as /dev/ttyUSB0, or tcp://host:port." +
          note_on_dashes());
    }
    projector.port = port->check([&text = port->text()] { return protocol::parse_port(text); });
    read_identity(projector);
    if (const auto area = get("area")) {
      projector.area = read_name(*area);
    }
    if (const auto groups = get("groups")) {
      projector.groups = read_groups(*groups);
    }
    if (const auto names = get("source_names")) {
      projector.source_names = read_source_names(*names, *projector.model);
    }
    if (const auto allow = get("allow")) {
      projector.allow = read_allow(*allow);
    }
    if (const auto silent = get("silent_in_standby")) {
      projector.silent_in_standby =
          silent->check([&text = silent->text()] { return parse_flag(text); });
    }
    if (const auto life = get("lamp_life")) {
      projector.lamp_life = read_lamp_life(*life, *projector.model);
    }
    if (const auto rules = get("auto_off")) {
      read_auto_off(*rules, projector.auto_off);
    }
    if (const auto timings = get("timings")) {
      read_timings(*timings, projector.timings);
    }
    return projector;
  }

  std::vector<std::string> warnings_about_typing() const {
    std::vector<std::string> warnings = place_.warnings_about_variables();
    for (const Place& place : free_texts()) {
      if (place.node().may_be_cut) {
        warnings.push_back(place.warning_about_comment());
      }
    }
    return warnings;
  }

 private:
  std::vector<Place> free_texts() const {
    std::vector<Place> places =
        get("source_names") ? get("source_names")->members() : std::vector<Place>{};
    for (const Place& place : place_.members()) {
      if (place.node().key == "name" || place.node().key == "area" || place.is_blank()) {
        places.push_back(place);
      }
    }
    return places;
  }

  void read_model(Projector& projector, ModelFiles& model_files) const {
    const auto name = get("model");
    const auto file = get("model_file");
    if (name && file) {
      file->fail(
          "Give model or model_file, not both. A model file names its base with \"extends\".");
    }
    if (name) {
      projector.model =
          name->check([&text = name->text()] { return protocol::built_in_model(text); });
    } else if (file) {
      projector.model_file = file->file_path();
      auto& model = model_files[projector.model_file];
      if (!model) {
        model = file->check([&] { return load_model_file(projector.model_file); });
      }
      projector.model = model;
    } else {
      place_.fail("This projector has no \"model\". Add one of " +
                  base::join(protocol::built_in_model_names()) + "." + note_on_dashes());
    }
  }

  /// With a dash on every line, each key is a projector of its own.
  std::string note_on_dashes() const {
    return place_.node().children.size() == 1 ? " Only the first line of a projector starts with a "
                                                "dash, and its other keys line up below that one."
                                              : "";
  }

  void read_identity(Projector& projector) const {
    const auto id = get("id");
    if (const auto name = get("name")) {
      projector.name = read_name(*name);
    } else if (!id) {
      place_.fail("This projector has no \"name\" and no \"id\". Add at least one of them.");
    }
    projector.id = id ? id->text() : id_from_name(projector.name);
    projector.has_derived_id = !id;
    if (!id && projector.id.empty()) {
      id_place().fail(
          "No id can be made of this name. Add an \"id\" of the characters a-z, 0-9, _ and -.");
    }
    id_place().check([&] { check_projector_id(projector.id); });
    if (projector.name.empty()) {
      projector.name = projector.id;
    }
  }

  const Place& place_;
};

}  // namespace

const std::vector<std::string>& projector_keys() {
  static const std::vector<std::string> keys{
      "id",        "name",     "model",        "model_file", "port",
      "area",      "groups",   "source_names", "allow",      "silent_in_standby",
      "lamp_life", "auto_off", "timings"};
  return keys;
}

std::string parse_name(std::string_view text) {
  const std::string_view name = base::trim(text);
  if (name.size() > 200 || !base::is_one_line(name) || !base::is_utf8(name)) {
    throw base::BadInput("A name must be one line of up to 200 bytes.");
  }
  return std::string(name);
}

void check_projector_id(const std::string& id) {
  check_id(id);
  if (id == "bridge") {
    throw base::BadInput(
        "The id \"bridge\" is taken by the bridge's own topics. Choose another id.");
  }
}

bool is_kept_from_groups(std::string_view name) {
  return name == "set" || name == "get" || name == "state" || name == "result";
}

void check_group_name(const std::string& name) {
  check_id(name, "a group's name");
  if (is_kept_from_groups(name)) {
    throw base::BadInput(
        "No group can be called set, get, state or result, as topics use these words. Choose "
        "another name.");
  }
}

std::string identity_of_port(const protocol::Port& port) {
  const auto* path = std::get_if<std::string>(&port);
  std::error_code error;
  const std::string device =
      path != nullptr ? std::filesystem::canonical(*path, error).string() : "";
  return device.empty() ? to_string(port) : device;
}

std::string identity_of_id(std::string id) {
  std::replace(id.begin(), id.end(), '-', '_');
  return id_from_name(id);
}

std::vector<Projector> read_projectors(const Place& list, const Projector& defaults) {
  if (list.node().children.size() > max_projectors) {
    list.fail(fmt::format("One bridge takes up to {} projectors. Run a second bridge for the rest.",
                          max_projectors));
  }
  std::vector<Projector> projectors;
  ModelFiles model_files;
  const std::vector<Place> places = list.elements();
  projectors.reserve(places.size());
  for (const Place& place : places) {
    projectors.push_back(Entry(place).read(defaults, model_files));
  }
  std::map<std::string, int> id_lines;
  std::map<std::pair<std::string, bool>, int> port_lines;
  const protocol::SerialNames serial_names;
  for (std::size_t i = 0; i < places.size(); ++i) {
    const Entry entry(places[i]);
    const Projector& projector = projectors[i];
    if (const auto [first, added] =
            id_lines.emplace(identity_of_id(projector.id), entry.id_place().node().line);
        !added) {
      entry.id_place().fail(
          fmt::format("Duplicate id {}: the projector on line {} has it already (- and _ count as "
                      "the same). Give this one another \"id\".{}",
                      quote(projector.id), first->second, entry.id_place().note_on_comment()));
    }
    // Where a number leads may change with every boot, and must not keep the bridge from starting.
    const bool is_numbered =
        serial_names.stability(to_string(projector.port)) == protocol::Stability::numbered;
    const std::string device = identity_of_port(projector.port);
    if (const auto [first, added] =
            port_lines.emplace(std::pair(device, is_numbered), entry.get("port")->node().line);
        !added) {
      const bool has_same_name =
          std::count_if(projectors.begin(), projectors.begin() + static_cast<std::ptrdiff_t>(i) + 1,
                        [&](const Projector& each) { return each.port == projector.port; }) > 1;
      entry.get("port")->fail(
          fmt::format("Duplicate port {}: the projector on line {} has it already.{} Give each "
                      "projector its own port.",
                      to_string(projector.port), first->second,
                      has_same_name ? "" : " Both names lead to " + device + "."));
    }
  }
  return projectors;
}

std::vector<std::string> warnings_about(const Place& list,
                                        const std::vector<Projector>& projectors) {
  std::vector<std::string> warnings = warnings_about_ports(list, projectors);
  std::set<std::string> model_files;
  const std::vector<Place> places = list.elements();
  for (std::size_t i = 0; i < places.size(); ++i) {
    const Projector& projector = projectors.at(i);
    if (model_files.insert(projector.model_file).second) {
      for (const std::string& warning : projector.model->warnings) {
        warnings.push_back(projector.model_file + ": " + warning);
      }
    }
    const Entry entry(places[i]);
    std::ranges::move(entry.warnings_about_typing(), std::back_inserter(warnings));
    if (projector.auto_off.no_signal &&
        projector.model->with_role(protocol::Role::signal) == nullptr) {
      warnings.push_back(
          fmt::format("{}: The rule no_signal does nothing for {}, as the model {} does not tell "
                      "whether it has a "
                      "signal. Give this projector \"auto_off: {{no_signal: never}}\".",
                      places[i].label(), projector.id, projector.model->name));
    }
    if (!entry.get("id") && id_loses_letters(projector.name)) {
      const std::string better = suggest_id(projector.name);
      warnings.push_back(fmt::format(
          "{}: {} Add \"id: {}\" to keep it{}; another id changes its topics and entities.",
          entry.id_place().label(), describe_lost_letters(projector.name), projector.id,
          better.empty() ? "" : ", or \"id: " + better + "\""));
    }
  }
  return warnings;
}

std::shared_ptr<const protocol::Model> load_model_file(const std::string& path) {
  const std::string text = read_text_file(path);
  try {
    return protocol::parse_model(text);
  } catch (const base::BadInput& error) {
    throw base::BadInput(path + ": " + error.what());
  }
}

}  // namespace config
