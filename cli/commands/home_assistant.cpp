#include "cli/commands/home_assistant.hpp"

#include <fmt/core.h>

#include <iostream>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "cli/access/night_off.hpp"
#include "cli/access/running_bridge.hpp"
#include "cli/commands/commands.hpp"
#include "cli/terminal/console.hpp"
#include "config/text_file.hpp"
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

installer::Options options_of(const HomeAssistantArguments& flags) {
  const auto wait = base::parse_duration(flags.wait);
  if (!wait || *wait > std::chrono::hours(1)) {
    throw BadInput("--wait: Write a time of up to an hour with its unit, as in 30s or 2min.");
  }
  if (flags.night_off) {
    parse_flag("--night-off", *flags.night_off, parse_night_off);
  }
  return {*wait, flags.dry_run, flags.force};
}

/// No error names the file, as people give the token itself in place of its name.
std::string read_token_file(const std::string& path) {
  std::string bytes;
  if (path == "-") {
    std::getline(std::cin, bytes);
  } else {
    bytes = config::read_bytes(path, "the file that should hold the token");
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

Api sign_in(Dialogue& dialogue, const HomeAssistantArguments& flags) {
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
      dialogue.is_on_terminal() ? std::optional("homeassistant.local") : std::nullopt;
  dialogue.ask({"Home Assistant's address", "--url", flags.url, usual_address},
               [&](const std::string& answer) {
                 try_answer(dialogue, flags.url.has_value(), [&] {
                   server = find_server(installer::parse_address(answer), flags.ca_file);
                 });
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
void visit_home_assistant(Dialogue& dialogue, const HomeAssistantArguments& flags,
                          const NightOff& night_off, decltype(&installer::install) work) {
  installer::Options options = options_of(flags);
  options.settle_night_off = [&](Api& api, installer::Report& report) {
    settle_night_off(night_off, options, api, report);
  };
  try {
    Api api = sign_in(dialogue, flags);
    work(api, night_off.config, options, print);
  } catch (const nlohmann::json::exception& error) {
    throw std::runtime_error(fmt::format(
        "Home Assistant has given an answer that this version of the bridge does not expect ({}).",
        printable(error.what())));
  }
}

/// An installed item names only its bridge's id, so those of a namesake would pass for ours.
void refuse_beside_a_namesake(const config::Config& config) {
  if (remembered_by(config).installation.id.empty()) {
    return;
  }
  std::string namesake;
  try {
    RunningBridge bridge(config);
    bridge.watch({});
    namesake = bridge.describe_namesake();
  } catch (const BrokerError&) {
    // `remove` has to work without the broker.
    return;
  }
  if (!namesake.empty()) {
    throw std::runtime_error(namesake);
  }
}

/// One of the two subcommands, which takes `more` beside the options that they share.
Subcommand action(std::string name, std::string summary,
                  void (*work)(Dialogue&, const HomeAssistantArguments&, const std::string&,
                               const config::Config&),
                  const std::shared_ptr<HomeAssistantArguments>& flags, std::vector<Option> more) {
  const auto source = std::make_shared<ConfigSource>();
  std::vector<Option> options{
      config_option(source->file),
      {.names = "--url",
       .target = &flags->url,
       .help = "Home Assistant's address, such as http://homeassistant.local:8123",
       .kind = "URL",
       .is_secret = holds_secret},
      token_file_option(*flags),
      {"--ca-file", &flags->ca_file,
       "The certificate of Home Assistant's CA, if that is a private one", "FILE"},
      {"--dry-run", &flags->dry_run, "Only print what would be done"},
      {"--force", &flags->force, "Also replace or remove the parts that you have edited"}};
  std::ranges::move(more, std::back_inserter(options));
  const std::string words = "home-assistant " + name;
  return {
      .name = std::move(name),
      .summary = std::move(summary),
      .options = std::move(options),
      .examples = {words, words + " --url http://homeassistant.local:8123 --token-file token.txt"},
      .footer = "On a terminal, it asks for the address and the token if you leave them out.",
      .if_extra_word = "Put --url before Home Assistant's address.",
      .run = [=] {
        Dialogue dialogue(false);
        const config::Config config = source->load();
        refuse_beside_a_namesake(config);
        work(dialogue, *flags, source->file, config);
        return exit_done;
      }};
}

void ask_and_remove(Dialogue& dialogue, const HomeAssistantArguments& flags,
                    const std::string& config_file, const config::Config& config) {
  visit_home_assistant(dialogue, flags, {config_file, config, ""}, installer::remove);
}

}  // namespace

Option token_file_option(HomeAssistantArguments& flags) {
  return {"--token-file", &flags.token_file,
          "Read an administrator's long-lived access token from this file, or with - from standard "
          "input",
          "FILE"};
}

Option night_off_option(HomeAssistantArguments& flags) {
  return {"--night-off", &flags.night_off,
          "Have the bridge switch off at this time, such as 01:00. An empty value takes that back",
          "TIME"};
}

void check_home_assistant_flags(const HomeAssistantArguments& flags) {
  options_of(flags);
  if (flags.url) {
    parse_flag("--home-assistant", *flags.url, installer::parse_address);
  }
}

void ask_and_install(Dialogue& dialogue, const HomeAssistantArguments& flags,
                     const std::string& config_file, const config::Config& config) {
  if (!config.home_assistant.enabled) {
    throw BadInput(
        "Home Assistant cannot discover the projectors, as home_assistant.enabled is false in the "
        "configuration.");
  }
  visit_home_assistant(dialogue, flags, {config_file, config, flags.night_off}, installer::install);
}

Subcommand home_assistant_command() {
  const auto flags = std::make_shared<HomeAssistantArguments>();
  return {.name = "home-assistant",
          .summary = "Add the media player, blueprints and dashboard to Home Assistant",
          .examples = {"home-assistant install", "home-assistant remove --dry-run"},
          .if_extra_word = R"(Write "home-assistant install" or "home-assistant remove".)",
          .subcommands = {
              action("install",
                     "Add or update the media player, blueprints and dashboard; the bridge must be "
                     "running",
                     ask_and_install, flags,
                     {night_off_option(*flags),
                      {"--wait", &flags->wait,
                       "How long to wait for Home Assistant to discover the projectors", "TIME",
                       /*shows_default=*/true}}),
              action("remove", "Remove what \"install\" has added", ask_and_remove, flags, {})}};
}

}  // namespace cli
