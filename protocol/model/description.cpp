#include "protocol/model/description.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "protocol/model/field.hpp"
#include "protocol/model/own_settings.hpp"
#include "protocol/model/roles.hpp"
#include "protocol/model/safety.hpp"
#include "protocol/model/validation.hpp"
#include "protocol/wire/reply_decoder.hpp"

namespace protocol {
namespace {

constexpr int format_version = 1;

Appearance read_appearance(const Field& field, std::string name) {
  std::replace(name.begin(), name.end(), '_', ' ');
  if (!name.empty() && name[0] >= 'a' && name[0] <= 'z') {
    name[0] = static_cast<char>(name[0] - 'a' + 'A');
  }
  return {field.text_or("title", name), field.text_or("icon"), field.flag("rarely_used")};
}

Needs read_needs(const std::optional<Field>& field) {
  return field ? static_cast<Needs>(1 + field->one_of({"signal", "computer_input", "video_input"}))
               : Needs::nothing;
}

Option read_option(const std::string& label, const Field& field) {
  field.allow_only({"value", "command", "aliases", "title", "icon", "rarely_used", "assumed",
                    "derived", "provides", "read_only"});
  Option option{.label = label,
                .value = field.byte("value"),
                .command = field.byte("command"),
                .appearance = read_appearance(field, label),
                .assumed = field.flag("assumed"),
                .provides = read_needs(field.get("provides")),
                .read_only = field.flag("read_only"),
                .derived = field.flag("derived")};
  if (const auto aliases = field.get("aliases")) {
    for (const Field& alias : aliases->elements()) {
      option.aliases.push_back(alias.text());
    }
  }
  return option;
}

/// Timers usually take 0 for "never". A description that does not say is safest read that way.
std::set<int> read_special(const Field& field, const Setting& setting) {
  std::set<int> special;
  if (const auto stated = field.get("special")) {
    for (const Field& number : stated->elements()) {
      special.insert(number.integer(-128, 0xffff));
    }
  } else if (setting.range.min == 0 &&
             (setting.step > 1 || field.text_or("device_class") == "duration")) {
    special.insert(0);
  }
  return special;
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
      setting.off_when.push_back(static_cast<Byte>(value.code()));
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
    setting.special = read_special(field, setting);
  }
}

ShortReplies read_short_replies(const Field& list, const Setting& setting) {
  if (!setting.read) {
    list.fail("is for a setting that has a \"read\". Add one, or remove this key.");
  }
  ShortReplies forms;
  for (const Field& form : list.elements()) {
    if (base::fold(form.text()) == "codevalue") {
      forms.code_first = true;
      continue;
    }
    const Bytes bare = parse_hex(form.text()).value_or(Bytes{});
    if (bare.size() != 1) {
      form.fail(R"(must be "code value", or one byte in hex such as "03".)");
    }
    if (bare[0] <= static_cast<Byte>(Answer::unknown_command)) {
      form.fail(
          "cannot be a reading: alone, 00, 01 and 02 accept or refuse a request. Remove this "
          "entry.");
    }
    if (setting.size.max > 1 || !setting.decode(bare)) {
      form.fail(
          "is not a one-byte reading that this setting lists. Give the value of one of its "
          "options, or a number in its range.");
    }
    forms.bare_values.push_back(bare[0]);
  }
  return forms;
}

/// `power` shares the read of `status`, so only one of them has to describe its replies.
void share_short_replies(Model& model) {
  for (const Setting& described : model.settings) {
    for (Setting& other : model.settings) {
      if (other.read == described.read && other.short_replies == ShortReplies{}) {
        other.short_replies = described.short_replies;
      }
    }
  }
}

Setting read_setting(const std::string& name, const Field& field) {
  field.allow_only(
      {"type",     "read",        "write",         "step_up",    "step_down",    "options", "none",
       "off_when", "min",         "max",           "read_min",   "read_max",     "step",    "size",
       "max_size", "live",        "fast",          "persistent", "geometry",     "guard",   "title",
       "icon",     "rarely_used", "group",         "unit",       "device_class", "role",    "needs",
       "typical",  "assumed",     "short_replies", "derived",    "special"});
  Setting setting{.name = name};
  setting.type = static_cast<Type>(field.at("type").one_of(
      {"switch", "number", "choice", "text", "key", "action", "secret", "raw"}));
  setting.read = field.byte("read");
  setting.write = field.byte("write");
  setting.step_up = field.byte("step_up");
  setting.step_down = field.byte("step_down");
  read_values(field, setting);
  if (const auto forms = field.get("short_replies")) {
    setting.short_replies = read_short_replies(*forms, setting);
  }
  setting.live = field.flag("live");
  setting.fast = field.flag("fast");
  setting.persistent = field.flag("persistent");
  setting.geometry = field.flag("geometry");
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
  setting.needs = read_needs(field.get("needs"));
  if (const auto typical = field.get("typical")) {
    const int number = typical->integer(-128, 0xffff);
    // A description that narrows an inherited range need not know of this key.
    if (setting.type != Type::number || setting.range.contains(number)) {
      setting.typical = number;
    }
  }
  if (const auto assumed = field.get("assumed")) {
    const std::vector<std::string> parts{"read", "write", "step_up", "step_down", "reply"};
    for (const Field& part : assumed->elements()) {
      setting.assumed.push_back(parts[part.one_of(parts)]);
    }
  }
  setting.derived = field.flag("derived");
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
      misprint.crc = static_cast<std::uint16_t>(crc->code(0xffff));
    }
    misprint.payload_size = field.byte("payload_size");
    misprint.message_size = field.byte("message_size");
  }
}

}  // namespace

Model read_description(const base::Json& description, Hazards hazards) {
  const Field root(description, "");
  if (root.integer_or("format", format_version, 1, 0xffff) != format_version) {
    root.at("format").fail(
        "is newer than this program, which reads format 1. Install a newer version of "
        "projector-bridge.");
  }
  root.allow_only({"format", "name", "manufacturer", "connector", "settings", "misprints",
                   "dashboard", "film", "documentation", "generic", "silent_in_standby",
                   "silent_in_cooling", "laser"});
  Model model{.name = root.at("name").text(),
              .manufacturer = root.text_or("manufacturer", "Dell"),
              .connector = root.text_or("connector"),
              .generic = root.flag("generic"),
              .silent_in_standby = root.flag("silent_in_standby"),
              .silent_in_cooling = root.flag("silent_in_cooling"),
              .has_laser = root.flag("laser")};
  if (const auto documentation = root.get("documentation")) {
    model.documentation =
        static_cast<Documentation>(1 + documentation->one_of({"full", "partial", "reported"}));
  }
  for (const auto& [name, field] : root.at("settings").members()) {
    if (model.find(name) != nullptr) {
      field.fail("differs from another name only in punctuation. Rename one of the two.");
    }
    model.settings.push_back(read_setting(name, field));
  }
  if (const auto misprints = root.get("misprints")) {
    read_misprints(*misprints, model);
  }
  share_short_replies(model);
  assign_roles(root, model);
  if (hazards == Hazards::made_safe) {
    make_safe(model);
  }
  if (const std::string flaw = find_flaw(model); !flaw.empty()) {
    root.at("settings").fail(flaw);
  }
  model.dashboard = read_dashboard(root, model);
  model.film = read_film(root, model);
  add_own_settings(model);
  return model;
}

}  // namespace protocol
