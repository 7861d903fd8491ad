#include "protocol/model/description.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "protocol/bad_input.hpp"
#include "protocol/model/validation.hpp"
#include "protocol/text/text.hpp"

namespace protocol {
namespace {

constexpr int format_version = 1;

/// A JSON value that knows where it stands, so that every error can say so.
class Field {
 public:
  Field(const Json& json, std::string path) : json_(json), path_(std::move(path)) {}

  [[noreturn]] void fail(const std::string& why) const {
    throw BadInput((path_.empty() ? "The description " : path_ + ": ") + why);
  }

  std::vector<std::pair<std::string, Field>> members() const {
    if (!json_.is_object()) {
      fail("must be an object in braces.");
    }
    std::vector<std::pair<std::string, Field>> all;
    for (const auto& member : json_.items()) {
      all.emplace_back(member.key(), *get(member.key()));
    }
    return all;
  }

  std::vector<Field> elements() const {
    if (!json_.is_array()) {
      fail("must be a list in square brackets.");
    }
    std::vector<Field> all;
    for (const Json& element : json_) {
      all.emplace_back(element, fmt::format("{}[{}]", path_, all.size()));
    }
    return all;
  }

  void allow_only(const std::vector<std::string>& keys) const {
    for (const auto& member : members()) {
      if (std::find(keys.begin(), keys.end(), member.first) == keys.end()) {
        fail("has the unknown key " + quote(member.first) + "." + did_you_mean(member.first, keys));
      }
    }
  }

  std::optional<Field> get(const std::string& key) const {
    if (!json_.contains(key)) {
      return std::nullopt;
    }
    const std::string shown = is_identifier(key) ? key : quote(key);
    return Field(json_[key], path_.empty() ? shown : path_ + "." + shown);
  }

  Field at(const std::string& key) const {
    if (!json_.contains(key)) {
      fail("lacks " + quote(key) + ".");
    }
    return *get(key);
  }

  std::string text() const {
    if (!json_.is_string()) {
      fail("must be text in quotes.");
    }
    auto text = json_.get<std::string>();
    if (text.empty() || text.size() > 64 || !is_one_line(text)) {
      fail("must be one line of 1 to 64 bytes.");
    }
    return text;
  }

  int integer(int min, int max) const {
    const bool hex = json_.is_string() && json_.get<std::string>().starts_with("0x");
    const auto bytes = hex ? parse_hex(json_.get<std::string>()) : std::nullopt;
    std::optional<int> number = json_.is_number() ? parse_integer(json_.dump()) : std::nullopt;
    if (bytes && bytes->size() <= 2) {
      number = bytes->size() == 1 ? (*bytes)[0] : (*bytes)[0] << 8 | (*bytes)[1];
    }
    if (!number || *number < min || *number > max) {
      fail(fmt::format("must be a whole number from {} to {}, or hex in quotes such as \"0x4f\".",
                       min, max));
    }
    return *number;
  }

  std::size_t one_of(const std::vector<std::string>& words) const {
    const auto found = std::find(words.begin(), words.end(), to_lower(trim(text())));
    if (found == words.end()) {
      fail("must be one of " + join(words) + "." + did_you_mean(text(), words));
    }
    return static_cast<std::size_t>(found - words.begin());
  }

  std::string text_or(const std::string& key, const std::string& fallback = "") const {
    return json_.contains(key) ? at(key).text() : fallback;
  }

  int integer_or(const std::string& key, int fallback, int min, int max) const {
    return json_.contains(key) ? at(key).integer(min, max) : fallback;
  }

  std::optional<Byte> byte(const std::string& key) const {
    if (!json_.contains(key)) {
      return std::nullopt;
    }
    return static_cast<Byte>(at(key).integer(0, 0xff));
  }

  bool flag(const std::string& key) const {
    if (json_.contains(key) && !json_[key].is_boolean()) {
      at(key).fail("must be true or false.");
    }
    return json_.value(key, false);
  }

 private:
  const Json& json_;
  std::string path_;
};

Appearance read_appearance(const Field& field, std::string name) {
  std::replace(name.begin(), name.end(), '_', ' ');
  if (!name.empty() && name[0] >= 'a' && name[0] <= 'z') {
    name[0] = static_cast<char>(name[0] - 'a' + 'A');
  }
  return {field.text_or("title", name), field.text_or("icon"), field.flag("rarely_used")};
}

Option read_option(const std::string& label, const Field& field) {
  field.allow_only({"value", "command", "aliases", "title", "icon", "rarely_used"});
  Option option{.label = label,
                .value = field.byte("value"),
                .command = field.byte("command"),
                .appearance = read_appearance(field, label)};
  if (const auto aliases = field.get("aliases")) {
    for (const Field& alias : aliases->elements()) {
      option.aliases.push_back(alias.text());
    }
  }
  return option;
}

void read_values(const Field& field, Setting& setting) {
  if (const auto options = field.get("options")) {
    for (const auto& [label, option] : options->members()) {
      setting.options.push_back(read_option(label, option));
    }
  }
  if (setting.type == Type::choice) {
    // Inherited and added options come out in Dell's order.
    std::stable_sort(setting.options.begin(), setting.options.end(),
                     [](const Option& a, const Option& b) { return a.value < b.value; });
  }
  if (setting.type == Type::on_off) {
    if (setting.options.empty()) {
      setting.options = {{.label = "OFF", .value = 0}, {.label = "ON", .value = 1}};
    }
    if (setting.options.front().label == "ON") {
      std::swap(setting.options.front(), setting.options.back());
    }
  }
  if (const auto off_when = field.get("off_when")) {
    for (const Field& value : off_when->elements()) {
      setting.off_when.push_back(static_cast<Byte>(value.integer(0, 0xff)));
    }
  }
  setting.none = field.byte("none");
  setting.size.min = field.integer_or("size", 1, 1, max_value_size);
  setting.size.max =
      field.integer_or("max_size", setting.size.min, setting.size.min, max_value_size);
  if (setting.type == Type::number) {
    Range& range = setting.range;
    range.min = field.integer_or("min", 0, -128, 0xfffe);
    range.max = field.at("max").integer(range.min + 1, range.min < 0 ? 127 : 0xffff);
    setting.readable_range = {field.integer_or("read_min", range.min, -128, range.min),
                              field.integer_or("read_max", range.max, range.max, 0xffff)};
    setting.step = field.integer_or("step", 1, 1, range.max - range.min);
  }
}

Setting read_setting(const std::string& name, const Field& field) {
  field.allow_only({"type",        "read",  "write", "step_up",     "step_down", "options", "none",
                    "off_when",    "min",   "max",   "read_min",    "read_max",  "step",    "size",
                    "max_size",    "live",  "fast",  "persistent",  "guard",     "title",   "icon",
                    "rarely_used", "group", "unit",  "device_class"});
  Setting setting{.name = name};
  setting.type = static_cast<Type>(field.at("type").one_of(
      {"switch", "number", "choice", "text", "key", "action", "secret", "raw"}));
  setting.read = field.byte("read");
  setting.write = field.byte("write");
  setting.step_up = field.byte("step_up");
  setting.step_down = field.byte("step_down");
  read_values(field, setting);
  setting.live = field.flag("live");
  setting.fast = field.flag("fast");
  setting.persistent = field.flag("persistent");
  if (const auto guard = field.get("guard")) {
    setting.guard = static_cast<Guard>(1 + guard->one_of({"factory_reset", "passwords", "raw"}));
  }
  setting.appearance = read_appearance(field, name);
  setting.group = setting.writable() ? Group::config : Group::diagnostic;
  if (const auto group = field.get("group")) {
    setting.group = static_cast<Group>(group->one_of({"control", "config", "diagnostic"}));
  }
  setting.unit = field.text_or("unit");
  setting.device_class = field.text_or("device_class");
  if (const std::string flaw = find_flaw(setting); !flaw.empty()) {
    field.fail(flaw);
  }
  return setting;
}

void read_misprints(const Field& misprints, Model& model) {
  for (const auto& [key, field] : misprints.members()) {
    const auto code = parse_hex(key);
    if (!code || code->size() != 1) {
      field.fail("is not a code such as \"0x26\".");
    }
    field.allow_only({"crc", "payload_size", "message_size"});
    Misprint& misprint = model.misprints[code->front()];
    if (const auto crc = field.get("crc")) {
      misprint.crc = static_cast<std::uint16_t>(crc->integer(0, 0xffff));
    }
    misprint.payload_size = field.byte("payload_size");
    misprint.message_size = field.byte("message_size");
  }
}

}  // namespace

Model read_description(const Json& description) {
  const Field root(description, "");
  if (root.integer_or("format", format_version, 1, 0xffff) != format_version) {
    root.at("format").fail("is newer than this program, which reads format 1.");
  }
  root.allow_only({"format", "name", "manufacturer", "connector", "settings", "misprints"});
  Model model{.name = root.at("name").text(),
              .manufacturer = root.text_or("manufacturer", "Dell"),
              .connector = root.text_or("connector")};
  for (const auto& [name, field] : root.at("settings").members()) {
    if (model.find(name) != nullptr) {
      field.fail("differs from another name only in punctuation.");
    }
    model.settings.push_back(read_setting(name, field));
  }
  if (const auto misprints = root.get("misprints")) {
    read_misprints(*misprints, model);
  }
  if (const std::string flaw = find_flaw(model); !flaw.empty()) {
    root.at("settings").fail(flaw);
  }
  return model;
}

}  // namespace protocol
