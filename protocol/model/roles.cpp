#include "protocol/model/roles.hpp"

#include "protocol/model/catalogue.hpp"

namespace protocol {
namespace {

/// In the order of Role.
std::vector<std::string> role_names() {
  return {"none", "power", "status",   "source", "second_source", "video_mode", "volume",
          "mute", "hours", "firmware", "unlock", "keys",          "signal",     "overheating"};
}

Type type_for(Role role) {
  switch (role) {
    case Role::power:
    case Role::signal:
    case Role::overheating:
    case Role::mute: return Type::on_off;
    case Role::volume:
    case Role::hours: return Type::number;
    case Role::firmware: return Type::text;
    case Role::unlock: return Type::secret;
    case Role::keys: return Type::key;
    default: return Type::choice;
  }
}

bool suits(Role role, const Setting& setting) {
  return role == Role::none || setting.type == type_for(role) ||
         (role == Role::firmware && setting.has_state());
}

Field defaults(const std::string& key) { return Field(description_defaults(), "").at(key); }

Role role_implied_by(std::string_view setting_name) {
  const std::vector<std::string> names = role_names();
  for (const auto& [role, name] : defaults("roles").members()) {
    if (base::fold(name.text()) == base::fold(setting_name)) {
      return static_cast<Role>(std::find(names.begin(), names.end(), role) - names.begin());
    }
  }
  return Role::none;
}

/// A name in the defaults stands for whichever setting has taken over its role.
const Setting* setting_for_default(const Model& model, const std::string& name) {
  const Role role = role_implied_by(name);
  const Setting* holder = role != Role::none ? model.with_role(role) : nullptr;
  return holder != nullptr ? holder : model.find(name);
}

enum class Listed { settings, keys };

/// Where the defaults list several keys for one place: the first that the model has and that has no
/// place yet. That keeps the arrows in a cross on a remote without Enter.
std::vector<std::string> default_remote(const Model& model) {
  std::vector<std::string> labels;
  const Setting* keys = model.with_role(Role::keys);
  for (const Field& place : defaults("dashboard").at("remote").elements()) {
    for (const Field& name : place.is_list() ? place.elements() : std::vector{place}) {
      const Option* key = keys != nullptr ? keys->find_option(name.text()) : nullptr;
      if (key != nullptr && !key->appearance.rarely_used &&
          std::ranges::count(labels, key->label) == 0) {
        labels.push_back(key->label);
        break;
      }
    }
  }
  return labels;
}

std::vector<std::string> read_names(const std::optional<Field>& dashboard, const std::string& part,
                                    Listed listed, const Model& model) {
  const std::optional<Field> stated = dashboard ? dashboard->get(part) : std::nullopt;
  const Setting* keys = model.with_role(Role::keys);
  std::vector<std::string> names;
  for (const Field& field : stated.value_or(defaults("dashboard").at(part)).elements()) {
    const std::string name = field.text();
    const Setting* setting = stated ? model.find(name) : setting_for_default(model, name);
    const Option* key = keys != nullptr ? keys->find_option(name) : nullptr;
    if (listed == Listed::keys && key != nullptr) {
      names.push_back(key->label);
    } else if (listed == Listed::settings && setting != nullptr && setting->type != Type::key) {
      names.push_back(setting->name);
    } else if (stated) {
      field.fail(listed == Listed::keys
                     ? "names nothing that this model can show there. It must be one of the "
                       "model's remote control keys."
                     : "names nothing that this model can show there. It must be one of the "
                       "model's settings, other than the remote control keys.");
    }
  }
  return names;
}

Value stated_film_value(const Field& field, const Setting* setting) {
  if (setting == nullptr || !setting->has_state() || !setting->writable() ||
      setting->role == Role::power || setting->guard != Guard::none) {
    field.fail(
        "is not a setting that a scene can choose. It must be a switch, number or choice that can "
        "be written, has no guard and is not power.");
  }
  if (setting->type == Type::number) {
    const int number = field.integer(setting->range.min, setting->range.max);
    if ((number - setting->range.min) % setting->step != 0) {
      field.fail(fmt::format("must be in steps of {}.", setting->step));
    }
    return number;
  }
  const Option* option = setting->find_option(field.text());
  if (option != nullptr && option->read_only) {
    field.fail("is an option that can only be read. Choose another one.");
  }
  if (option == nullptr) {
    field.fail("must be one of " + base::join(setting->labels()) + ".");
  }
  return option->label;
}

/// The nearest number in range, or the first option of a list that the setting has.
Value default_film_value(const Field& wishes, const Setting& setting) {
  if (!wishes.is_list()) {
    const Range range = setting.range;
    const int number = std::clamp(wishes.integer(0, 0xffff), range.min, range.max);
    return setting.type == Type::number ? number - (number - range.min) % setting.step : Value{};
  }
  for (const Field& wish : wishes.elements()) {
    if (const Option* option = setting.find_option(wish.text());
        option != nullptr && !option->read_only) {
      return option->label;
    }
  }
  return {};
}

}  // namespace

void assign_roles(const Field& root, Model& model) {
  std::vector<Setting*> unstated;
  for (Setting& setting : model.settings) {
    const auto field = root.at("settings").at(setting.name).get("role");
    if (!field) {
      unstated.push_back(&setting);
      continue;
    }
    const auto role = static_cast<Role>(field->one_of(role_names()));
    if (!suits(role, setting)) {
      field->fail(fmt::format("is for a {}. Change the setting's \"type\", or remove the role.",
                              to_string(type_for(role))));
    }
    if (const Setting* other = model.with_role(role); other != nullptr && role != Role::none) {
      field->fail("is already the role of " + other->name +
                  ". Give one of the two \"role\": \"none\".");
    }
    setting.role = role;
  }
  for (Setting* setting : unstated) {
    const Role role = role_implied_by(setting->name);
    if (model.with_role(role) == nullptr && suits(role, *setting)) {
      setting->role = role;
    }
  }
}

Dashboard read_dashboard(const Field& root, const Model& model) {
  const std::optional<Field> stated = root.get("dashboard");
  if (stated) {
    stated->allow_only({"badges", "alerts", "controls", "toggles", "remote", "arrows", "picture"});
  }
  return {.badges = read_names(stated, "badges", Listed::settings, model),
          .alerts = read_names(stated, "alerts", Listed::settings, model),
          .controls = read_names(stated, "controls", Listed::settings, model),
          .toggles = read_names(stated, "toggles", Listed::settings, model),
          .remote = stated && stated->get("remote")
                        ? read_names(stated, "remote", Listed::keys, model)
                        : default_remote(model),
          .arrows = read_names(stated, "arrows", Listed::keys, model),
          .picture = read_names(stated, "picture", Listed::settings, model)};
}

std::vector<std::pair<std::string, Value>> read_film(const Field& root, const Model& model) {
  std::vector<std::pair<std::string, Value>> film;
  if (const auto stated = root.get("film")) {
    for (const auto& [name, field] : stated->members()) {
      Value value = stated_film_value(field, model.find(name));
      film.emplace_back(model.at(name).name, std::move(value));
    }
    return film;
  }
  for (const auto& [name, wishes] : defaults("film").members()) {
    const Setting* setting = setting_for_default(model, name);
    if (setting == nullptr || !setting->writable()) {
      continue;
    }
    if (Value value = default_film_value(wishes, *setting); is_known(value)) {
      film.emplace_back(setting->name, std::move(value));
    }
  }
  return film;
}

}  // namespace protocol
