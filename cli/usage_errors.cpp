#include "cli/usage_errors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/text.hpp"

namespace cli {
namespace {

std::string pointer_to_help(const std::string& command) {
  return fmt::format(" See \"projector-bridge help{}{}\".", command.empty() ? "" : " ", command);
}

/// What people most likely mean by a word that the command does not take.
std::string where_a_word_belongs(const std::string& command) {
  const char* const file = "Put -c before the name of a configuration file.";
  const char* const port_or_file =
      "Put --port before a port, and -c before the name of a configuration file.";
  const std::map<std::string, const char*> advice{
      {"demo", "Put --model before a model, and --broker before a broker's address."},
      {"home-assistant install", "Put --url before Home Assistant's address."},
      {"home-assistant remove", "Put --url before Home Assistant's address."},
      {"forget",
       "Name one projector, or none to forget the whole bridge. Put -c before the name of a "
       "configuration file."},
      {"models", "Name one model, or none to list them all."},
      {"probe", "Put --port before the port."},
      {"run", port_or_file},
      {"setup", port_or_file},
      {"simulate", "Put --model before the model, and --pty before the path."},
      {"status",
       "It always shows every projector. Put -c before the name of a configuration file."},
      {"watch",
       "Put --id before a projector's id, and -c before the name of a configuration file."},
  };
  return advice.contains(command) ? advice.at(command) : file;
}

/// What to do instead of giving --port, for an option that needs it.
std::string alternative_to_port(const std::string& option) {
  const std::map<std::string, const char*> advice{
      {"--allow",
       " For a projector in a configuration file, add a line such as \"allow: [raw]\" to it "
       "there."},
      {"--trace",
       " To see the bytes of a running bridge, set \"log.level: trace\" in its configuration."},
      {"--model", " A projector in a configuration file has its model there."},
      {"--model-file", " A projector in a configuration file has its model there."},
  };
  return advice.contains(option) ? advice.at(option) : "";
}

}  // namespace

std::string explain_extra_word(const std::string& command, const std::string& word,
                               const std::vector<std::string>& known) {
  if (word.starts_with('-')) {
    const std::string option = word.substr(0, word.find('='));
    if (std::ranges::count(known, option == "-c" ? "--config" : option) > 0) {
      return fmt::format("Put {} after the name of the command.{}", option,
                         pointer_to_help(command));
    }
    if (command == "forget" && option == "--id") {
      return "Give the projector's id without --id, as in \"forget cinema\".";
    }
    return "Unknown option " + base::quote(option) + "." + base::did_you_mean(option, known) +
           pointer_to_help(command);
  }
  if (command.empty()) {
    return "There is no such command." + base::did_you_mean(word, known) + pointer_to_help("");
  }
  return (command == "home-assistant"
              ? "Write \"home-assistant install\" or \"home-assistant remove\"."
              : "Too many arguments. " + where_a_word_belongs(command)) +
         pointer_to_help(command);
}

std::string explain_parse_error(const std::string& command, const std::string& message) {
  const std::string subject = message.substr(0, message.find_first_of(" :"));
  const std::string object = message.substr(message.rfind(' ') + 1);
  std::string sentence = message.ends_with('.') ? message : message + ".";
  if (subject == "what") {
    sentence = "Say what to export: dashboard, media-player or node-red.";
  } else if (message == subject + " requires " + object) {
    sentence = fmt::format("{} works only together with {}.{}", subject, object,
                           object == "--port" ? alternative_to_port(subject) : "");
  } else if (message == subject + " excludes " + object) {
    sentence = fmt::format("Give either {} or {}, but not both.", subject, object);
  } else if (object == "missing") {
    sentence = subject + " needs a value after it.";
  } else if (message.find("At Most 1") != std::string::npos) {
    sentence = subject + " may be given only once.";
  }
  return sentence + pointer_to_help(command);
}

}  // namespace cli
