#include <CLI/CLI.hpp>
#include <algorithm>
#include <span>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "base/version.hpp"
#include "cli/commands.hpp"
#include "cli/completion.hpp"
#include "cli/terminal/console.hpp"
#include "cli/usage_errors.hpp"
#include "simulator/quirks.hpp"

namespace cli {
namespace {

/// Such as "home-assistant install". The program itself has the empty name.
std::string full_name(const CLI::App& command) {
  const CLI::App* parent = command.get_parent();
  return parent == nullptr ? ""
                           : std::string(base::trim(full_name(*parent) + " " + command.get_name()));
}

/// A command's long options if the word starts like one, and else the commands under it.
std::vector<std::string> names_like(std::string_view word, const CLI::App& command) {
  std::vector<std::string> names;
  if (word.starts_with('-')) {
    for (const CLI::Option* option : command.get_options()) {
      if (option->nonpositional()) {
        names.push_back(option->get_name());
      }
    }
  } else {
    for (const CLI::App* each : command.get_subcommands({})) {
      names.push_back(each->get_name());
    }
  }
  return names;
}

CommandSyntax syntax_of(const CLI::App& command) {
  CommandSyntax syntax;
  for (const CLI::Option* option : command.get_options()) {
    if (option->nonpositional()) {
      syntax.options[option->get_name()] =
          option->get_expected_min() > 0 ? option->get_type_name() : "";
    }
  }
  for (const CLI::App* each : command.get_subcommands({})) {
    syntax.commands[each->get_name()] = syntax_of(*each);
  }
  return syntax;
}

/// For an option that a script's empty variable must not turn into the configured value.
std::string is_not_empty(const std::string& text) { return text.empty() ? "It is empty." : ""; }

/// Other users can read a process's arguments. An option's value may follow an "=" in its word.
void wipe(std::span<char*> words, const std::string& secret) {
  for (char* word : words) {
    const std::string_view text = word;
    if (text == secret || text.ends_with("=" + secret)) {
      std::fill_n(word + text.size() - secret.size(), secret.size(), '\0');
    }
  }
}

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "projector-bridge " + base::version());
    app_.require_subcommand(0, 1);
    app_.footer(
        "To get started, run \"sudo projector-bridge setup\". \"projector-bridge help COMMAND\" "
        "lists a\ncommand's options. The exit status is 0 for success, 1 for a failure, and 2 for "
        "a mistake in the\ncommand or the configuration.");
    add_setup();
    add_home_assistant();
    add_bridge_commands();
    add_projector_commands();
    add_simulate();
    app_.add_subcommand("help", "Show this help, or that of one command")
        ->add_option("command", arguments_.words, "The command");
  }

  int execute(int argc, char** argv) {
    // Only packaging/completion.bash calls this. The words that follow are half typed.
    if (argc > 1 && argv[1] == std::string_view("complete")) {
      std::ranges::for_each(completions(syntax_of(app_), {argv + 2, argv + argc}), print);
      return exit_done;
    }
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ExtrasError&) {
      const std::string word = app_.remaining(true).front();
      throw base::BadInput(explain_extra_word(parsed_name(), word, names_like(word, parsed())));
    } catch (const CLI::Success& request) {
      return app_.exit(request);
    } catch (const CLI::ParseError& error) {
      throw base::BadInput(explain_parse_error(parsed_name(), error.what()));
    }
    wipe_secrets({argv, argv + argc});
    if (parsed_name() == "help") {
      return print_help();
    }
    if (chosen_ != nullptr) {
      return chosen_(arguments_);
    }
    print_error(app_.help());
    return exit_bad_usage;
  }

 private:
  /// The innermost command that has been recognised, or the program itself.
  const CLI::App& parsed() const {
    const CLI::App* command = &app_;
    while (!command->get_subcommands().empty()) {
      command = command->get_subcommands().front();
    }
    return *command;
  }

  std::string parsed_name() const { return full_name(parsed()); }

  void wipe_secrets(std::span<char*> words) const {
    for (const std::string& url : {arguments_.broker, arguments_.home_assistant.url.value_or("")}) {
      if (url.find_first_of("@?") != std::string::npos) {
        wipe(words, url);
      }
    }
    // Only the model says which settings are passwords, and that is not loaded yet.
    if (parsed_name() == "set") {
      for (const std::string& word : arguments_.words) {
        wipe(words, word);
      }
    }
  }

  int print_help() {
    // Once a command has been parsed, CLI11 gives its help in place of the program's.
    const std::vector<std::string> words = arguments_.words;
    app_.clear();
    const CLI::App* command = &app_;
    for (const std::string& word : words) {
      const auto found =
          command->get_subcommands([&](const CLI::App* each) { return each->get_name() == word; });
      if (found.empty()) {
        throw base::BadInput(explain_extra_word("", word, names_like(word, *command)));
      }
      command = found.front();
    }
    const CLI::App* parent = command->get_parent();
    print(command->help(parent == nullptr
                            ? ""
                            : std::string(base::trim("projector-bridge " + full_name(*parent)))));
    return exit_done;
  }

  CLI::App& add(const char* name, const char* description, int (*command)(const Arguments&)) {
    return *app_.add_subcommand(name, description)->callback([this, command] {
      chosen_ = command;
    });
  }

  CLI::Option* add_config(CLI::App& command) {
    return command.add_option("-c,--config", arguments_.config_file, "The configuration file")
        ->type_name("FILE")
        ->capture_default_str();
  }

  CLI::Option* add_port(CLI::App& command) {
    return command
        .add_option("--port", arguments_.projector.port,
                    "The projector's serial device, or tcp://host:port for a serial server")
        ->type_name("PORT");
  }

  CLI::Option* add_model_file(CLI::App& command) {
    return command
        .add_option("--model-file", arguments_.projector.model_file,
                    "A file that describes your model, in place of --model")
        ->type_name("FILE");
  }

  CLI::Option* add_model(CLI::App& command) {
    auto* model = command
                      .add_option("--model", arguments_.projector.model,
                                  "The projector's model; \"projector-bridge models\" lists them")
                      ->type_name("MODEL");
    add_model_file(command)->excludes(model);
    return model;
  }

  CLI::Option* add_allow(CLI::App& command) {
    return command
        .add_option("--allow", arguments_.projector.allow,
                    "Enable risky commands: any of factory_reset,passwords,raw")
        ->type_name("LIST")
        ->delimiter(',')
        ->allow_extra_args(false);
  }

  CLI::Option* add_broker(CLI::App& command, const char* description) {
    return command.add_option("--broker", arguments_.broker, description)->type_name("URL");
  }

  void add_json(CLI::App& command) {
    command.add_flag("--json", arguments_.json, "Print JSON, for scripts");
  }

  void add_id(CLI::App& command, const char* description) {
    command.add_option("--id", arguments_.projector_id, description)->type_name("ID");
  }

  static void add_yes_or_no(CLI::App& command, const char* yes, const char* no,
                            std::optional<bool>& answer, const std::string& description,
                            const std::string& opposite) {
    CLI::Option* agree = command.add_flag_callback(
        yes, [&answer] { answer = true; }, description);
    command
        .add_flag_callback(
            no, [&answer] { answer = false; }, opposite)
        ->excludes(agree);
  }

  void add_setup() {
    Arguments::Setup& answers = arguments_.setup;
    CLI::App& command =
        add("setup", "Add a projector to the configuration, and start the bridge", setup);
    add_config(command);
    add_port(command);
    add_yes_or_no(command, "--power-on", "--no-power-on", answers.power_on,
                  "Switch the projector on if that is needed to find its model",
                  "Never switch the projector on");
    command.add_flag_callback(
        "--no-probe", [&answers] { answers.probe = false; },
        "Do not test the port, and send nothing to it");
    add_model(command);
    add_text(command, "--name", answers.name, "The projector's name in Home Assistant")
        ->type_name("NAME");
    add_id(command, "The projector's id in topics; by default it is made from the name");
    add_broker(command, "The MQTT broker, such as mqtt://homeassistant.local:1883");
    command.add_option("--username", answers.username, "The user name for the broker")
        ->type_name("NAME");
    command
        .add_option("--password-file", answers.password_file,
                    "Copy the password for the broker from this file")
        ->type_name("FILE");
    command
        .add_option("--ca-file", answers.ca_file,
                    "The certificate of the broker's CA, if that is a private one")
        ->type_name("FILE");
    command.add_flag_callback(
        "--no-broker-test", [&answers] { answers.test_broker = false; },
        "Save the broker's address without testing it");
    add_yes_or_no(command, "--start", "--no-start", answers.start,
                  "Start the service, now and at every boot", "Do not start the service");
    CLI::Option* home_assistant =
        add_text(
            command, "--home-assistant", arguments_.home_assistant.url,
            "Add the media player, blueprints and dashboard to the Home Assistant at this address")
            ->type_name("URL");
    command
        .add_flag_callback(
            "--no-home-assistant", [&answers] { answers.offer_home_assistant = false; },
            "Do not offer to set up Home Assistant")
        ->excludes(home_assistant);
    add_token_file(command)->needs(home_assistant);
    add_night_off(command)->needs(home_assistant);
    command.add_flag("-y,--yes", arguments_.assume_yes,
                     "Ask nothing, and take the default for each option that is not given");
    command.footer(
        "It asks for whatever the options do not say. Run it again to add another projector, or "
        "to\ncorrect the name or the model of one.");
  }

  static CLI::Option* add_text(CLI::App& command, const char* name,
                               std::optional<std::string>& value, const char* description) {
    return command.add_option_function<std::string>(
        name, [&value](const std::string& text) { value = text; }, description);
  }

  CLI::Option* add_token_file(CLI::App& command) {
    return add_text(command, "--token-file", arguments_.home_assistant.token_file,
                    "Read an administrator's long-lived access token from this file, or with - "
                    "from standard input")
        ->type_name("FILE");
  }

  CLI::Option* add_night_off(CLI::App& command) {
    return add_text(command, "--night-off", arguments_.home_assistant.night_off,
                    "Switch each projector off every day at this time, such as 01:00. Home "
                    "Assistant then rewrites automations.yaml without its comments")
        ->type_name("TIME");
  }

  void add_home_assistant() {
    Arguments::HomeAssistant& answers = arguments_.home_assistant;
    CLI::App& group = *app_.add_subcommand(
        "home-assistant", "Add the media player, blueprints and dashboard to Home Assistant");
    group.require_subcommand(0, 1);
    const auto add_action = [&](const char* name, const char* description,
                                int (*action)(const Arguments&)) -> CLI::App& {
      CLI::App& command =
          *group.add_subcommand(name, description)->callback([this, action] { chosen_ = action; });
      add_config(command);
      add_text(command, "--url", answers.url,
               "Home Assistant's address, such as http://homeassistant.local:8123")
          ->type_name("URL");
      add_token_file(command);
      command
          .add_option("--ca-file", answers.ca_file,
                      "The certificate of Home Assistant's CA, if that is a private one")
          ->type_name("FILE");
      command.add_flag("--dry-run", answers.dry_run, "Only print what would be done");
      command.add_flag("--force", answers.force,
                       "Also replace or remove the parts that you have edited");
      command.footer("On a terminal, it asks for the address and the token if you leave them out.");
      return command;
    };
    CLI::App& installing = add_action(
        "install",
        "Add or update the media player, blueprints and dashboard; the bridge must be running",
        install_in_home_assistant);
    add_night_off(installing);
    installing
        .add_option("--wait", answers.wait,
                    "How long to wait for Home Assistant to discover the projectors")
        ->type_name("TIME")
        ->capture_default_str();
    add_action("remove", "Remove what \"install\" has added", remove_from_home_assistant);
  }

  void add_bridge_commands() {
    CLI::App& running = add("run", "Run the bridge in the foreground", run);
    CLI::Option* file = add_config(running);
    CLI::Option* port = add_port(running)->excludes(file);
    add_model(running)->needs(port);
    running.get_option("--model-file")->needs(port);
    running.add_option("--id", arguments_.projector.id, "The projector's id in topics")
        ->type_name("ID")
        ->capture_default_str()
        ->needs(port);
    add_allow(running)->needs(port);
    add_broker(running, "The MQTT broker; by default the configured one, or mqtt://localhost:1883");
    running.footer(
        "With --port and --model, it runs one projector and reads no configuration file.\n" +
        login_without_file_);

    CLI::App& demonstration =
        add("demo", "Run the bridge with a simulated projector, and print what to try", demo);
    add_broker(demonstration, "Use this MQTT broker instead of starting a private Mosquitto");
    demonstration.footer(login_without_file_);
    add_model(demonstration);

    CLI::App& showing = add(
        "status", "Show whether the bridge is running, and the state of its projectors", status);
    add_config(showing);
    add_broker(showing, "Use this MQTT broker instead of the configured one");
    add_json(showing);

    CLI::App& watching =
        add("watch", "Show changes and the results of commands as they happen", watch);
    add_config(watching);
    add_id(watching, "Watch only this projector");
    add_broker(watching, "Use this MQTT broker instead of the configured one");
    add_json(watching);

    add_config(add("check",
                   "Check the configuration, and print it with its defaults and without passwords",
                   check));

    CLI::App& exporting =
        add("export", "Print YAML to paste into Home Assistant, or a flow for Node-RED",
            export_for_client);
    exporting.add_option("what", arguments_.name, "What to export")
        ->required()
        ->check(CLI::IsMember({"dashboard", "media-player", "node-red"}));
    exporting
        .add_option("--device-class", arguments_.device_class,
                    "The media player's device class; Home Assistant before 2026.9 needs tv")
        ->check(CLI::IsMember({"projector", "tv"}));
    add_config(exporting);

    CLI::App& forgetting = add(
        "forget", "Remove a projector or the whole bridge from the broker and from Home Assistant",
        forget);
    CLI::Option* given = add_config(forgetting);
    add_broker(forgetting, "Use this MQTT broker; without -c, no configuration file is read")
        ->check(is_not_empty);
    forgetting.parse_complete_callback([this, given] {
      if (given->empty() && !arguments_.broker.empty()) {
        arguments_.config_file.clear();
      }
    });
    forgetting
        .add_option("--bridge", arguments_.bridge_id,
                    "Forget another bridge that is gone for good, instead of the configured one")
        ->type_name("ID")
        ->check(is_not_empty);
    forgetting.add_flag("-y,--yes", arguments_.assume_yes,
                        "Forget a whole bridge without a question; a script needs this");
    forgetting.add_flag("--dry-run", arguments_.dry_run, "Only print what would be removed");
    forgetting
        .add_option("id", arguments_.name,
                    "The projector to forget; leave it out to forget the whole bridge")
        ->check([](const std::string& id) {
          // A script's empty variable must not wipe the whole bridge.
          return id.empty() ? "It is empty. Leave the id out to forget the whole bridge." : "";
        });
  }

  CLI::App& add_get_or_set(const char* name, const char* description, const char* examples,
                           int (*subcommand)(const Arguments&)) {
    CLI::App& command = add(name, description, subcommand);
    add_config(command);
    add_id(command, "The projector's id, if the configuration has several");
    add_broker(command, "Use this MQTT broker instead of the configured one");
    CLI::Option* port = add_port(command)->excludes("--config", "--id", "--broker");
    port->check(is_not_empty);
    add_model(command)->needs(port);
    command.get_option("--model-file")->needs(port);
    add_json(command);
    command.add_flag("--trace", arguments_.trace, "Show every byte on the serial line")
        ->needs(port);
    command.footer(std::string(examples) +
                   "\n\nIt asks the running bridge, through the broker. With --port and --model, "
                   "it opens the port\nitself, and the bridge must be stopped first.");
    return command;
  }

  /// The first words are not part of a list, in which CLI11 would split "[a,b]" and stop at "--".
  void add_word(CLI::App& command, const char* name, const char* description) {
    command.add_option_function<std::string>(
        name, [this](const std::string& word) { arguments_.words.push_back(word); }, description);
  }

  CLI::Option* add_further_words(CLI::App& command) {
    return command.add_option_function<std::vector<std::string>>(
        "more", [this](const std::vector<std::string>& words) {
          arguments_.words.insert(arguments_.words.end(), words.begin(), words.end());
        });
  }

  void add_projector_commands() {
    CLI::App& getting =
        add_get_or_set("get", "Read one setting of a projector, or all of them",
                       "Examples:\n  projector-bridge get\n  projector-bridge get lamp_hours", get);
    add_word(getting, "name", "The setting; leave it out to read them all");
    add_further_words(getting)->group("");

    CLI::App& setting =
        add_get_or_set("set", "Change one or several settings of a projector",
                       "Examples:\n  projector-bridge set power on --wait\n  projector-bridge set "
                       "volume +2\n  projector-bridge set power=on source=\"HDMI 1\" volume=8",
                       set);
    add_allow(setting)->needs("--port");
    setting.add_flag("--wait", arguments_.wait, "Return only once warm-up or cooling has ended");
    add_word(setting, "name", "The setting");
    add_word(setting, "value", "Its new value");
    add_further_words(setting)->description("For several settings, write each as NAME=VALUE");

    CLI::App& probing =
        add("probe", "Test the cable and find the model, without changing anything", probe);
    CLI::Option* port = add_port(probing)->description(
        "The serial device or tcp://host:port to test; leave it out to list the serial ports");
    probing
        .add_option("--report", arguments_.report_file,
                    "Save the findings and every request and reply in this file, for a bug report")
        ->type_name("FILE")
        ->needs(port);

    CLI::App& listing =
        add("models", "List the models, or one model's settings and values", models);
    add_model_file(listing)->excludes(listing.add_option("model", arguments_.projector.model,
                                                         "The model whose settings to list"));
    add_json(listing);
  }

  void add_simulate() {
    Arguments::Simulation& simulation = arguments_.simulation;
    CLI::App& command = add("simulate", "Run a simulated projector", simulate);
    add_model(command);
    auto* pty =
        command
            .add_option("--pty", simulation.pty, "Make a virtual serial port (a pty) at this path")
            ->type_name("PATH");
    auto* listen =
        command
            .add_option("--listen", simulation.listen,
                        "Act as a serial server at this address; port 0 picks a free port")
            ->type_name("HOST:PORT")
            ->excludes(pty);
    command
        .add_option("--count", simulation.count,
                    "Simulate this many projectors, on consecutive TCP ports")
        ->check(CLI::Range(1, 1000))
        ->needs(listen);
    command
        .add_option("--dialect", simulation.dialect,
                    "Imitate these firmware quirks and line faults, separated by commas")
        ->type_name("LIST");
    command.add_option("--warm-up", simulation.warm_up, "How long warm-up takes")
        ->type_name("TIME")
        ->capture_default_str();
    command.add_option("--cooling", simulation.cooling, "How long cooling takes")
        ->type_name("TIME")
        ->capture_default_str();
    command.add_flag("--on", simulation.on, "Start with the projector on instead of in standby");
    command.add_flag("--unthrottled", simulation.unthrottled,
                     "Answer at once instead of at 19200 baud");
    command.add_flag("--console", simulation.console,
                     "Take commands such as \"remote SETTING VALUE\" on standard input");
    command.footer("Dialects: " + base::join(simulator::dialect_switches()));
  }

  const std::string login_without_file_ =
      "If the broker needs a login, set the variables PROJECTOR_BRIDGE_MQTT_USERNAME "
      "and\nPROJECTOR_BRIDGE_MQTT_PASSWORD.";
  CLI::App app_{"Connects Dell projectors to MQTT through their RS232 port.", "projector-bridge"};
  Arguments arguments_;
  int (*chosen_)(const Arguments&) = nullptr;
};

}  // namespace

int main(int argc, char** argv) {
  try {
    return CommandLine().execute(argc, argv);
  } catch (const base::BadInput& error) {
    print_failure(error.what());
    return exit_bad_usage;
  } catch (const std::exception& error) {
    print_failure(error.what());
    return exit_failed;
  }
}

}  // namespace cli
