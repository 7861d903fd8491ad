#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "cli/access/access.hpp"
#include "cli/access/examination.hpp"
#include "cli/host/installed_service.hpp"
#include "cli/host/port_names.hpp"
#include "cli/setup/steps.hpp"
#include "cli/terminal/console.hpp"
#include "config/ids.hpp"
#include "config/keys.hpp"
#include "config/projectors.hpp"
#include "protocol/io/serial_names.hpp"
#include "protocol/model/catalogue.hpp"

namespace cli {
namespace {

using base::BadInput;
using Default = Dialogue::Default;
using Outcome = Finding::Outcome;

void print_unless_empty(const std::string& text) {
  if (!text.empty()) {
    print(text);
  }
}

std::vector<std::string> ports_sharing_name_of(const config::Projector& projector) {
  const auto* path = std::get_if<std::string>(&projector.port);
  return path != nullptr ? protocol::SerialNames().ports_sharing(*path)
                         : std::vector<std::string>{};
}

/// A shared name leads to the adapter that came last, which need not be its projector's. So we
/// cannot tell whether one of those adapters is free.
void check_no_projector_may_be_on(const protocol::Port& port,
                                  const std::vector<config::Projector>& existing) {
  for (const config::Projector& other : existing) {
    const std::vector<std::string> sharing = ports_sharing_name_of(other);
    if (std::any_of(sharing.begin(), sharing.end(), [&](const std::string& name) {
          return config::identity_of_port(name) == config::identity_of_port(port);
        })) {
      throw BadInput(fmt::format(
          "The projector {} may be on this adapter, as several adapters share the name {}. First "
          "replace that name in the file with the right one of {}.",
          other.id, to_string(other.port), base::join(sharing)));
    }
  }
}

protocol::Port take_port(const std::string& text, const std::vector<config::Projector>& existing) {
  protocol::Port typed = protocol::parse_port(text);
  if (std::any_of(existing.begin(), existing.end(),
                  [&](const config::Projector& each) { return each.port == typed; })) {
    return typed;
  }
  check_no_projector_may_be_on(typed, existing);
  print_unless_empty(explain_lasting_name(typed));
  return lasting_name(typed);
}

/// There is never a default: the only port may be a Zigbee stick's.
protocol::Port choose_port(Dialogue& dialogue, const SetupArguments& arguments,
                           const std::vector<config::Projector>& existing) {
  const bool given = !arguments.projector.port.empty();
  const std::vector<std::string> ports =
      given ? std::vector<std::string>{} : protocol::list_serial_ports();
  if (!given) {
    print(ports.empty() ? describe_serial_ports() : "The serial ports on this machine are:");
  }
  for (std::size_t i = 0; i < ports.size(); ++i) {
    const config::Projector* user = projector_on(ports[i], existing);
    const bool is_certain = user != nullptr && ports_sharing_name_of(*user).empty();
    print(fmt::format("  {}  {}{}", i + 1, ports[i], is_certain ? "  (" + user->name + ")" : ""));
  }
  print_unless_empty(explain_by_path(ports));
  protocol::Port port;
  dialogue.ask({.text = fmt::format("The projector's port ({}a path, or tcp://host:port)",
                                    ports.empty() ? "" : "a number, "),
                .flag = "--port",
                .given = unless_empty(arguments.projector.port)},
               [&](const std::string& answer) {
                 const auto number = ports.empty() ? std::nullopt : base::parse_integer(answer);
                 if (number && (*number < 1 || *number > std::ssize(ports))) {
                   throw BadInput("The list has no such number.");
                 }
                 port = take_port(number ? ports[static_cast<std::size_t>(*number - 1)] : answer,
                                  existing);
               });
  return port;
}

Finding look_at(const protocol::Port& port, bool identify) {
  protocol::Prober prober(port);
  Finding finding = identify ? examine(prober, port) : test_cable(prober, port);
  print(base::trim(finding.text));
  return finding;
}

/// Reads only, unless the user lets it send Power On.
Finding test_port(Dialogue& dialogue, const SetupArguments& arguments, const protocol::Port& port) {
  const bool identify = arguments.projector.model.empty() && arguments.projector.model_file.empty();
  print("Testing " + to_string(port) + ", with reads only.");
  if (!identify && config::load_model(arguments.projector)->silent_in_cooling) {
    print("This model answers nothing in standby, so silence is a fault only if it is on.");
  }
  Finding finding = look_at(port, identify);
  const std::optional<bool> given = arguments.power_on;
  const bool switch_on =
      finding.outcome == Outcome::silence
          ? dialogue.confirm("Send Power On, in case it is silent in standby?", given, Default::no)
          : finding.outcome == Outcome::not_on && (identify || given) &&
                dialogue.confirm("It tells its model only while it is on. Switch it on?", given,
                                 Default::yes_if_attended);
  if (!switch_on) {
    return finding;
  }
  try {
    switch_on_directly(port);
  } catch (const std::runtime_error& error) {
    print(std::string("It did not come on. ") + error.what());
    return finding;
  }
  print("The projector is on, and stays on.");
  return look_at(port, identify);
}

/// If not, and no other port can be asked for, it throws the `fault`.
bool takes_port_anyway(Dialogue& dialogue, const SetupArguments& arguments,
                       const std::string& fault) {
  if (dialogue.confirm("Use this port all the same?", std::nullopt, Default::no)) {
    return true;
  }
  if (!arguments.projector.port.empty() || dialogue.unattended()) {
    throw std::runtime_error(fault + " --no-probe skips this test.");
  }
  return false;
}

std::string choose_model(Dialogue& dialogue, const SetupArguments& arguments,
                         const std::vector<std::string>& candidates) {
  if (arguments.projector.model.empty() && candidates.empty()) {
    print("The models are " + base::join(protocol::built_in_model_names()) +
          ". For any other Dell since 2008, take generic. For an older one, type its name.");
  }
  std::string model;
  dialogue.ask({.text = candidates.size() > 1 ? "Model (" + base::join(candidates) + ")" : "Model",
                .flag = "--model",
                .given = unless_empty(arguments.projector.model),
                .fallback = candidates.size() == 1 ? std::optional(candidates[0]) : std::nullopt},
               [&](const std::string& answer) { model = protocol::built_in_model(answer)->name; });
  return model;
}

void check_id_is_free(const std::string& id, const std::vector<config::Projector>& existing) {
  config::check_projector_id(id);
  if (const config::Projector* other = projector_with_id(id, existing)) {
    throw BadInput(fmt::format("The projector {} has the id {} already.", base::quote(other->name),
                               other->id));
  }
}

}  // namespace

const config::Projector* projector_with_id(const std::string& id,
                                           const std::vector<config::Projector>& projectors) {
  const auto found = std::ranges::find_if(projectors, [&](const config::Projector& each) {
    return config::identity_of_id(each.id) == config::identity_of_id(id);
  });
  return found != projectors.end() ? &*found : nullptr;
}

const config::Projector* projector_on(const protocol::Port& port,
                                      const std::vector<config::Projector>& projectors) {
  const auto found = std::find_if(projectors.begin(), projectors.end(), [&](const auto& each) {
    return config::identity_of_port(each.port) == config::identity_of_port(port);
  });
  return found != projectors.end() ? &*found : nullptr;
}

NewProjector find_projector(Dialogue& dialogue, const SetupArguments& arguments,
                            const std::vector<config::Projector>& existing) {
  NewProjector projector;
  Finding finding;
  for (;;) {
    projector.port = choose_port(dialogue, arguments, existing);
    // Root may open any port, so the test below says nothing of the service's permission.
    const std::string obstacle =
        arguments.config_file == default_config_file ? why_service_cannot_open(projector.port) : "";
    print_unless_empty(obstacle);
    if (projector_on(projector.port, existing) != nullptr) {
      return projector;
    }
    if (arguments.skips_probe) {
      break;
    }
    if (!obstacle.empty() &&
        !takes_port_anyway(dialogue, arguments, "The service cannot open that port.")) {
      continue;
    }
    finding = test_port(dialogue, arguments, projector.port);
    const bool may_be_asleep = finding.outcome == Outcome::silence && arguments.power_on != true;
    if (finding.projector_answers() ||
        takes_port_anyway(dialogue, arguments,
                          may_be_asleep ? "No projector answers there. --power-on wakes one that "
                                          "is silent in standby, as the MP series is."
                                        : "No projector answers there.")) {
      break;
    }
  }
  if (arguments.projector.model_file.empty()) {
    projector.model = choose_model(dialogue, arguments, finding.candidates);
    const auto model = protocol::built_in_model(projector.model);
    if (finding.has_short_status && model->status().short_replies.bare_values.empty()) {
      print(fmt::format("Warning: as the model {}, the bridge cannot read this projector.\n{}",
                        model->name, short_status_advice));
    }
  } else {
    projector.model_file = std::filesystem::absolute(arguments.projector.model_file);
  }
  return projector;
}

void name_projector(Dialogue& dialogue, const SetupArguments& arguments,
                    const std::vector<config::Projector>& existing, NewProjector& projector) {
  const std::optional<std::string> given_id = unless_empty(arguments.projector_id);
  const auto name_gives_id = [&] {
    return !given_id && !config::id_loses_letters(projector.name) &&
           !config::id_from_name(projector.name).empty();
  };
  dialogue.ask(
      {.text = "A name for it",
       .flag = "--name",
       .given = arguments.name,
       .fallback = given_id.value_or(
           existing.empty() ? "Projector" : fmt::format("Projector {}", existing.size() + 1))},
      [&](const std::string& answer) {
        projector.name = config::parse_name(answer);
        projector.id = config::id_from_name(projector.name);
        if (name_gives_id()) {
          check_id_is_free(projector.id, existing);
        }
      });
  if (name_gives_id()) {
    return;
  }
  if (!given_id) {
    print(projector.id.empty() ? "No id can be made of this name."
                               : config::describe_lost_letters(projector.name));
  }
  dialogue.ask({.text = "Its id in topics (a-z, 0-9, _ and -)",
                .flag = "--id",
                .given = given_id,
                .fallback = unless_empty(config::suggest_id(projector.name))},
               [&](const std::string& answer) {
                 check_id_is_free(answer, existing);
                 projector.id = answer;
               });
}

}  // namespace cli
