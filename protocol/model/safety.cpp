#include "protocol/model/safety.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"

namespace protocol {
namespace {

struct Hazard {
  std::string cause;
  std::string remedy;  ///< what `make_safe` does about it
  std::string cure;    ///< what the file's author can do
};

/// Only `power` reads the status before it sends a power code, and keeps silent after it.
void drop_power_codes(Setting& setting, const Setting& power, std::vector<Hazard>& hazards) {
  const auto is_power_code = [&](const std::optional<Code>& code, const std::string& what) {
    const bool shared = code && std::any_of(power.options.begin(), power.options.end(),
                                            [&](const Option& own) { return own.command == code; });
    if (shared) {
      hazards.push_back({fmt::format("{} shares the code 0x{:02x} with {}, so it could switch the "
                                     "lamp without the checks that protect it.",
                                     what, *code, power.name),
                         "It is left out.",
                         "Correct that code, or remove it from the model file."});
    }
    return shared;
  };
  if (is_power_code(setting.write, "the write of " + setting.name)) {
    setting.write.reset();
  }
  if (is_power_code(setting.step_up, "the stepping of " + setting.name) ||
      is_power_code(setting.step_down, "the stepping of " + setting.name)) {
    setting.step_up = setting.step_down = std::nullopt;
  }
  const auto is_hazard = [&](const Option& option) {
    return is_power_code(option.command, fmt::format("the option {} of {}",
                                                     base::quote(option.label), setting.name));
  };
  if (setting.type != Type::on_off) {
    std::erase_if(setting.options, is_hazard);
  } else if (std::any_of(setting.options.begin(), setting.options.end(), is_hazard)) {
    for (Option& option : setting.options) {
      option.command.reset();
    }
  }
}

bool is_useless(const Setting& setting) {
  const bool needs_options = setting.type == Type::choice || setting.type == Type::key;
  return (needs_options && setting.options.empty()) || (!setting.read && !setting.writable());
}

std::vector<Hazard> remove_hazards(Model& model) {
  std::vector<Hazard> hazards;
  const Setting* power = model.with_role(Role::power);
  for (Setting& setting : model.settings) {
    if (power != nullptr && &setting != power) {
      drop_power_codes(setting, *power, hazards);
    }
    if (setting.type == Type::secret && setting.guard == Guard::none) {
      setting.guard = Guard::passwords;
      hazards.push_back({setting.name + " is a secret without a \"guard\", so anyone on the broker "
                                        "could try passwords or lock the projector.",
                         "It now needs \"passwords\" in allow.",
                         R"(Give it "guard": "passwords" in the model file.)"});
    }
  }
  std::erase_if(model.settings, is_useless);
  return hazards;
}

}  // namespace

void make_safe(Model& model) {
  for (const Hazard& hazard : remove_hazards(model)) {
    model.warnings.push_back("settings: " + hazard.cause + " " + hazard.remedy + " " + hazard.cure);
  }
}

std::string find_hazard(const Model& model) {
  Model copy = model;
  const std::vector<Hazard> hazards = remove_hazards(copy);
  return hazards.empty() ? "" : hazards.front().cause + " " + hazards.front().cure;
}

}  // namespace protocol
