#include "bridge/topics/requests.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <nlohmann/json.hpp>
#include <utility>

#include "base/bad_input.hpp"
#include "base/json.hpp"
#include "base/text.hpp"
#include "bridge/fleet/auto_off/settings.hpp"
#include "protocol/engine/command_queue.hpp"

namespace bridge {
namespace {

using base::BadInput;
using base::Json;
using protocol::Reason;
using protocol::Setting;

constexpr std::size_t max_transaction_size = 256;
constexpr std::size_t max_echo_size = 64;
constexpr std::size_t max_scene_size = 100;
constexpr const char* no_bare_command =
    R"(This topic takes ON, OFF, TOGGLE, or a JSON object such as {"volume":8}.)";

/// Firmware often sends a C string with its terminator, or the whole buffer that holds it.
std::string_view without_padding(std::string_view text) {
  using namespace std::string_view_literals;
  return base::trim(text.substr(0, text.find_last_not_of("\0 \t\r\n"sv) + 1));
}

/// The JSON parser would stop at one, and a label would match in spite of it.
void refuse_nul(std::string_view text) {
  if (text.find('\0') != std::string_view::npos) {
    throw BadInput(
        "The text goes on after a NUL byte. Send it without that byte, or end it there.");
  }
}

/// Dell's label for one of the user's own names; any other text as it is.
std::string with_dell_label(const config::Projector& projector, const Setting& setting,
                            std::string_view text) {
  if (config::takes_source_names(setting)) {
    for (const auto& [label, name] : projector.source_names) {
      if (base::fold(name) == base::fold(text)) {
        return label;
      }
    }
  }
  return std::string(text);
}

/// `setting` is null if the model has none of that name.
Reason reason_to_reject(const config::Projector& projector, const Setting* setting,
                        bool is_malformed) {
  if (setting == nullptr) {
    return Reason::unknown_setting;
  }
  if (is_malformed) {
    return Reason::bad_payload;
  }
  if (!setting->writable()) {
    return Reason::read_only;
  }
  return setting->is_allowed_by(projector.allow) ? Reason::bad_value : Reason::not_allowed;
}

/// `flaw` is a reason to reject it that the caller has found already.
void add(Requests& requests, const config::Projector& projector, std::string_view name,
         std::string_view text, const std::string& transaction = "", const std::string& flaw = "") {
  const Setting* setting = nullptr;
  text = without_padding(text);
  try {
    setting = &projector.model->at(name);
    if (!flaw.empty()) {
      throw BadInput(flaw);
    }
    refuse_nul(text);
    protocol::Command command = protocol::parse_command(
        *projector.model, *setting, with_dell_label(projector, *setting, text), projector.allow);
    if (setting->is_own()) {
      check_auto_off_command(projector, command);
    }
    command.transaction = transaction;
    requests.commands.push_back(std::move(command));
  } catch (const BadInput& error) {
    protocol::Result result = rejection(setting != nullptr ? setting->name : name, error.what(),
                                        reason_to_reject(projector, setting, !flaw.empty()));
    result.transaction = transaction;
    // The value of a guarded or misspelt name may be a password.
    if (setting != nullptr && setting->guard == protocol::Guard::none && flaw.empty()) {
      const auto number = base::parse_integer(text);
      result.value = number ? protocol::Value(*number) : std::string(text.substr(0, max_echo_size));
    }
    requests.rejections.push_back(std::move(result));
  }
}

std::string take_transaction(Json& scene) {
  const Json transaction = scene.value("transaction", Json());
  scene.erase("transaction");
  std::string text = transaction.is_null() ? "" : base::dump_json(transaction);
  if (text.size() > max_transaction_size) {
    throw BadInput(fmt::format("The transaction is longer than {} bytes.", max_transaction_size));
  }
  return text;
}

/// zigbee2mqtt calls the power "state". A model file may have a setting of that name, though.
std::string setting_name(const config::Projector& projector, const std::string& key) {
  const bool means_power = base::fold(key) == "state" && projector.model->find(key) == nullptr;
  return means_power ? projector.model->power().name : key;
}

Json parse_scene(std::string_view payload) try {
  return base::parse_json(payload);
} catch (const BadInput& error) {
  throw BadInput(fmt::format(R"({} Write it as in {{"power":"ON","volume":8}}.)", error.what()));
}

void add_scene(Requests& requests, const config::Projector& projector, std::string_view payload,
               FaultyScene faulty) {
  refuse_nul(payload);
  Json scene = parse_scene(payload);
  const std::string transaction = take_transaction(scene);
  if (scene.empty() || scene.size() > max_scene_size) {
    requests.rejections.push_back(
        rejection("", fmt::format("The JSON object must name 1 to {} settings.", max_scene_size)));
    requests.rejections.back().transaction = transaction;
    return;
  }
  std::vector<std::string> folded_names;
  for (const auto& member : scene.items()) {
    folded_names.push_back(base::fold(setting_name(projector, member.key())));
  }
  const std::string power = base::fold(projector.model->power().name);
  const auto is_given_up = [&] {
    return faulty == FaultyScene::take_only_power && !requests.rejections.empty();
  };
  auto next_name = folded_names.begin();
  for (const auto& member : scene.items()) {
    const std::string& folded = *next_name++;
    if (is_given_up() && folded != power) {
      continue;
    }
    const Json& value = member.value();
    const char* flaw = std::ranges::count(folded_names, folded) > 1
                           ? "This setting is named twice in one message."
                       : value.is_structured() || value.is_null()
                           ? "A value must be text, a number, true or false."
                           : "";
    add(requests, projector, setting_name(projector, member.key()),
        value.is_string() ? value.get<std::string>() : base::dump_json(value), transaction, flaw);
  }
  if (is_given_up() && scene.size() > 1) {
    std::erase_if(requests.commands, std::not_fn(&protocol::Command::is_power));
    requests.rejections = {
        rejection("", "Too many mistakes are coming in, so only power is taken from this scene. " +
                          requests.rejections.front().error)};
    requests.rejections.back().transaction = transaction;
  }
}

/// ON, OFF or TOGGLE for power. Anything else may be a scene without its braces, and is not
/// repeated in the result.
void add_bare(Requests& requests, const config::Projector& projector, std::string_view payload) {
  const std::string& power = projector.model->power().name;
  add(requests, projector, power, payload);
  if (requests.rejections.empty()) {
    return;
  }
  requests.rejections = {rejection(power, no_bare_command)};
}

}  // namespace

protocol::Result rejection(std::string_view name, std::string error, Reason reason) {
  return {.name = std::string(name.substr(0, max_echo_size)),
          .status = protocol::Status::rejected,
          .error = std::move(error),
          .reason = reason};
}

void Requests::reject_all(Reason reason, const std::string& error) {
  for (const protocol::Command& command : std::exchange(commands, {})) {
    rejections.push_back(command.result(protocol::Done::because(reason, error)));
  }
}

void Requests::limit_to_group_commands(const protocol::Model& model) {
  for (protocol::Result& rejected : rejections) {
    if (rejected.reason == Reason::not_allowed) {
      rejected.reason = Reason::not_for_group;
      rejected.error = no_guarded_command_for_group;
    } else if (rejected.error == no_bare_command) {
      rejected.error = R"(A group's topic takes ON, OFF, or a JSON object such as {"volume":8}.)";
    } else if (rejected.reason == Reason::bad_value &&
               model.at(rejected.name).type == protocol::Type::on_off) {
      rejected.error = fmt::format(
          "That value is not valid for {}, which takes ON or OFF in a group.", rejected.name);
    }
  }
  for (const protocol::Command& command : protocol::take_if(commands, [](const auto& each) {
         return each.toggle || each.setting->guard != protocol::Guard::none;
       })) {
    rejections.push_back(command.result(protocol::Done::because(
        Reason::not_for_group,
        command.toggle ? no_toggle_for_group : no_guarded_command_for_group)));
  }
}

Requests parse_set(const config::Projector& projector, const std::optional<std::string>& name,
                   std::string_view payload, FaultyScene faulty) {
  Requests requests;
  try {
    if (payload.size() > max_payload_size) {
      throw BadInput("The payload is larger than the limit of 16 KiB.");
    }
    if (payload.starts_with("\xef\xbb\xbf")) {
      payload.remove_prefix(3);
    }
    payload = without_padding(payload);
    if (name) {
      add(requests, projector, setting_name(projector, *name), payload);
    } else if (payload.starts_with('{')) {
      add_scene(requests, projector, payload, faulty);
    } else {
      add_bare(requests, projector, payload);
    }
  } catch (const BadInput& error) {
    requests.rejections.push_back(rejection(name.value_or(""), error.what()));
  }
  return requests;
}

}  // namespace bridge
