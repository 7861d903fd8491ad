#include "cli/commands/home_assistant.hpp"

#include <fmt/core.h>

#include <iostream>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "cli/access/running_bridge.hpp"
#include "cli/terminal/console.hpp"
#include "config/text_file.hpp"
#include "discovery/installation/blueprints.hpp"
#include "installer/installer.hpp"

namespace cli {
namespace {

using base::BadInput;
using installer::Api;
using installer::Server;

/// Puts the flag's name before an error about its value.
template <typename Parse>
auto parse_flag(std::string_view flag, const std::string& value, Parse parse) {
  try {
    return parse(value);
  } catch (const BadInput& error) {
    throw BadInput(fmt::format("{}: {}", flag, error.what()));
  }
}

installer::Options options_of(const Arguments::HomeAssistant& flags) {
  const auto wait = base::parse_duration(flags.wait);
  if (!wait || *wait > std::chrono::hours(1)) {
    throw BadInput("--wait: Write a time of up to an hour with its unit, as in 30s or 2min.");
  }
  return {flags.night_off
              ? parse_flag("--night-off", *flags.night_off, discovery::parse_time_of_day)
              : "",
          *wait, flags.dry_run, flags.force};
}

/// No error names the file, as people give the token itself in place of its name.
std::string read_token_file(const std::string& path) {
  std::string bytes;
  try {
    if (path == "-") {
      std::getline(std::cin, bytes);
    } else {
      bytes = config::read_bytes(path);
    }
  } catch (const BadInput& error) {
    const std::string_view message = error.what();
    throw BadInput(fmt::format("Cannot read it{} Give the name of a file that holds the token.",
                               message.substr(message.rfind(':'))));
  }
  return installer::parse_token(config::decode_text(bytes, "The file"));
}

/// Someone who has typed the answer gets another try. A flag that fails ends the command.
template <typename Try>
void try_answer(const Dialogue& dialogue, bool is_from_flag, Try attempt) {
  try {
    attempt();
  } catch (const std::runtime_error& error) {
    if (is_from_flag || !dialogue.is_on_terminal()) {
      throw;
    }
    throw BadInput(error.what());
  }
}

Api sign_in(Dialogue& dialogue, const Arguments::HomeAssistant& flags) {
  std::optional<std::string> token;
  if (flags.token_file) {
    token = parse_flag("--token-file", *flags.token_file, read_token_file);
  }
  std::optional<Server> server;
  if (!flags.ca_file.empty()) {
    // No other answer could mend a bad file, so it is tried before the first question.
    server.emplace(installer::Address{.tls = true}, flags.ca_file);
  }
  // A script has to name the address, so that its token never goes to one that we have guessed.
  const auto usual_address =
      dialogue.is_on_terminal() ? std::optional("http://homeassistant.local:8123") : std::nullopt;
  dialogue.ask({"Home Assistant's address", "--url", flags.url, usual_address},
               [&](const std::string& answer) {
                 server.emplace(installer::parse_address(answer), flags.ca_file);
                 try_answer(dialogue, flags.url.has_value(), [&] { check_address(*server); });
               });
  if (token) {
    return {*server, *token};
  }
  if (dialogue.is_on_terminal()) {
    print(fmt::format(
        "As an administrator, open {}/profile/security and create a long-lived access token at the "
        "bottom of that page. It is not stored, and you can delete it afterwards.",
        to_string(server->address())));
  }
  std::optional<Api> api;
  dialogue.ask(
      {.text = "Token (not shown)", .flag = "--token-file", .secret = true},
      [&](const std::string& answer) { api.emplace(*server, installer::parse_token(answer)); });
  return std::move(*api);
}

/// Signs in, and does the work.
void visit_home_assistant(Dialogue& dialogue, const Arguments::HomeAssistant& flags,
                          const config::Config& config, decltype(&installer::install) work) {
  const installer::Options options = options_of(flags);
  try {
    Api api = sign_in(dialogue, flags);
    work(api, config, options, print);
  } catch (const nlohmann::json::exception& error) {
    throw std::runtime_error(fmt::format(
        "Home Assistant has given an answer that this version of the bridge does not expect ({}).",
        printable(error.what())));
  }
}

}  // namespace

void check_home_assistant_flags(const Arguments::HomeAssistant& flags) {
  options_of(flags);
  if (flags.url) {
    parse_flag("--home-assistant", *flags.url, installer::parse_address);
  }
}

void ask_and_install(Dialogue& dialogue, const Arguments::HomeAssistant& flags,
                     const config::Config& config) {
  if (!config.home_assistant.enabled) {
    throw BadInput(
        "Home Assistant cannot discover the projectors, as home_assistant.enabled is false in the "
        "configuration.");
  }
  visit_home_assistant(dialogue, flags, config, installer::install);
}

int install_in_home_assistant(const Arguments& arguments) {
  Dialogue dialogue(false);
  ask_and_install(dialogue, arguments.home_assistant, load_configuration(arguments));
  return exit_done;
}

int remove_from_home_assistant(const Arguments& arguments) {
  Dialogue dialogue(false);
  visit_home_assistant(dialogue, arguments.home_assistant, load_configuration(arguments),
                       installer::remove);
  return exit_done;
}

}  // namespace cli
