#include "cli/completion.hpp"

#include <algorithm>
#include <cstdlib>
#include <map>
#include <set>
#include <utility>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "cli/common_options.hpp"
#include "protocol/io/serial_names.hpp"
#include "protocol/model/catalogue.hpp"

namespace cli {
namespace {

using Words = std::vector<std::string>;

/// Undoes bash's splitting of "name=value" and "tcp://host:port", and drops its quoting.
Words rejoin(const Words& pieces) {
  Words words;
  bool continues = false;
  for (std::string piece : pieces) {
    const bool is_break = piece == "=" || piece == ":";
    std::erase_if(piece, [](char c) { return c == '\\' || c == '"' || c == '\''; });
    if (!words.empty() && (is_break || (continues && !piece.empty()))) {
      words.back() += piece;
    } else {
      words.push_back(piece);
    }
    continues = is_break;
  }
  return words;
}

/// What has been typed before the word under the cursor.
struct TypedLine {
  const Subcommand* syntax = nullptr;
  std::string command;
  std::map<std::string, std::string> options;
  std::string open_option;  ///< it still lacks its value
  Words arguments;

  std::string option(const std::string& name) const {
    const std::string value = options.contains(name) ? options.at(name) : "";
    const char* home = std::getenv("HOME");
    return value.starts_with("~/") && home != nullptr ? home + value.substr(1) : value;
  }
};

TypedLine read_typed_line(const Subcommand& program, const Words& words) {
  TypedLine line{.syntax = &program};
  for (const std::string& word : words) {
    const std::string name = word == "-c" ? "--config" : word.substr(0, word.find('='));
    const auto option = std::ranges::find(line.syntax->options, name, &Option::name);
    const bool is_option = option != line.syntax->options.end() && !option->is_positional();
    const auto inner = std::ranges::find(line.syntax->subcommands, word, &Subcommand::name);
    if (!line.open_option.empty()) {
      line.options[std::exchange(line.open_option, "")] = word;
    } else if (is_option && word.find('=') != std::string::npos) {
      line.options[name] = word.substr(name.size() + 1);
    } else if (is_option) {
      line.open_option = option->is_flag() ? "" : name;
    } else if (inner != line.syntax->subcommands.end()) {
      line.syntax = &*inner;
      line.command = word;
    } else {
      line.arguments.push_back(word);
    }
  }
  return line;
}

std::vector<config::Projector> configured_projectors(const TypedLine& line) {
  const std::string file = line.option("--config");
  try {
    return with_kept_ids(config::load_file(file.empty() ? default_config_file : file,
                                           {.state_home = config::state_home_of_process()}))
        .projectors;
  } catch (const base::BadInput&) {
    return {};
  }
}

/// Before sudo has run, the default file is closed to us. Any built-in model may be meant then.
std::vector<config::Projector> projectors_meant(const TypedLine& line) {
  const config::Flags flags{.model = line.option("--model"),
                            .model_file = line.option("--model-file")};
  if (!flags.model.empty() || !flags.model_file.empty()) {
    return {{.model = config::load_model(flags)}};
  }
  std::vector<config::Projector> projectors = configured_projectors(line);
  if (projectors.empty()) {
    for (const std::string& name : protocol::built_in_model_names()) {
      projectors.push_back({.model = protocol::built_in_model(name)});
    }
  } else if (const std::string id = line.option("--id"); !id.empty()) {
    std::erase_if(projectors, [&](const config::Projector& each) { return each.id != id; });
  }
  return projectors;
}

Words setting_names(const TypedLine& line, const std::string& ending) {
  Words names;
  for (const config::Projector& projector : projectors_meant(line)) {
    for (const protocol::Setting& setting : projector.model->settings) {
      if (line.command == "set" ? setting.writable() : setting.readable()) {
        names.push_back(setting.name + ending);
      }
    }
  }
  return names;
}

Words values_of(const config::Projector& projector, const protocol::Setting& setting) {
  if (setting.type == protocol::Type::on_off) {
    return {"on", "off", "toggle"};
  }
  if (setting.type == protocol::Type::number) {
    return {"up", "down"};
  }
  Words values;
  for (const protocol::Option& option : setting.options) {
    if (!option.read_only) {
      values.push_back(option.label);
    }
  }
  if (config::takes_source_names(setting)) {
    for (const auto& [label, name] : projector.source_names) {
      values.push_back(name);
    }
  }
  return values;
}

Words setting_values(const TypedLine& line, const std::string& name) {
  Words values;
  for (const config::Projector& projector : projectors_meant(line)) {
    const protocol::Setting* setting = projector.model->find(name);
    if (setting != nullptr && setting->writable()) {
      std::ranges::move(values_of(projector, *setting), std::back_inserter(values));
    }
  }
  return values;
}

/// For the kinds that are not named here, bash offers file names.
Words values_for(const TypedLine& line, const Option& option) {
  const std::string& kind = option.kind;
  Words values = option.choices;
  if (kind == "MODEL") {
    values = protocol::built_in_model_names();
  } else if (kind == "PORT") {
    values = protocol::list_serial_ports();
  } else if (kind == "ID") {
    for (const config::Projector& projector : configured_projectors(line)) {
      values.push_back(projector.id);
    }
  } else if (kind == "GROUP") {
    std::set<std::string> groups{std::string(config::everyone)};
    for (const config::Projector& projector : configured_projectors(line)) {
      groups.insert(projector.groups.begin(), projector.groups.end());
    }
    values.assign(groups.begin(), groups.end());
  }
  return values;
}

Words option_names(const Subcommand& command) {
  Words names{"--help"};
  if (command.name.empty()) {
    names.emplace_back("--version");
  }
  for (const Option& option : command.options) {
    if (!option.is_positional()) {
      names.push_back(option.name());
    }
  }
  std::ranges::sort(names);
  return names;
}

Words subcommand_names(const Subcommand& command) {
  Words names(command.subcommands.size());
  std::ranges::transform(command.subcommands, names.begin(), &Subcommand::name);
  std::ranges::sort(names);
  return names;
}

Words candidates_for(const Subcommand& program, const TypedLine& line, const std::string& word) {
  const std::size_t sign = word.find('=');
  const std::string option =
      word.starts_with("--") && sign != std::string::npos ? word.substr(0, sign) : line.open_option;
  const std::vector<Option>& options = line.syntax->options;
  if (const auto found = std::ranges::find(options, option, &Option::name);
      found != options.end()) {
    return values_for(line, *found);
  }
  if (word.starts_with('-')) {
    return option_names(*line.syntax);
  }
  if (line.command == "set" && sign != std::string::npos) {
    return setting_values(line, word.substr(0, sign));
  }
  if (line.command == "set" && !line.arguments.empty()) {
    const std::string& first = line.arguments.front();
    return first.find('=') != std::string::npos ? setting_names(line, "=")
           : line.arguments.size() == 1         ? setting_values(line, first)
                                                : Words{};
  }
  if (!line.arguments.empty()) {
    return {};
  }
  if (line.command == "get" || line.command == "set") {
    return setting_names(line, "");
  }
  if (line.command == "help") {
    return subcommand_names(program);
  }
  const auto positional = std::ranges::find_if(options, &Option::is_positional);
  return positional != options.end() ? values_for(line, *positional)
                                     : subcommand_names(*line.syntax);
}

}  // namespace

Words completions(const Subcommand& program, const Words& words) {
  Words before = rejoin(words);
  if (before.empty()) {
    return {};
  }
  const std::string word = before.back();
  before.pop_back();
  // Bash replaces only what follows the last "=" or ":".
  const std::string typed = base::to_lower(word.substr(word.find('=') + 1));
  const std::size_t kept = typed.rfind(':') + 1;
  Words matches;
  std::set<std::string> seen;
  try {
    for (const std::string& candidate :
         candidates_for(program, read_typed_line(program, before), word)) {
      if (base::to_lower(candidate).starts_with(typed) && seen.insert(candidate).second) {
        matches.push_back(candidate.substr(kept));
      }
    }
  } catch (const base::BadInput&) {
    return {};
  }
  return matches;
}

}  // namespace cli
