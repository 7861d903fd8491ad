#include "config/load.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "base/curly_quotes.hpp"
#include "base/text.hpp"
#include "config/auto_off_section.hpp"
#include "config/dotted_keys.hpp"
#include "config/ids.hpp"
#include "config/keys.hpp"
#include "config/password_hint.hpp"
#include "config/projectors.hpp"
#include "config/state_dir.hpp"
#include "config/text_file.hpp"
#include "config/variables.hpp"
#include "protocol/model/catalogue.hpp"

namespace config {
namespace {

using base::BadInput;

constexpr const char* setup_adds_one =
    "\"projector-bridge setup\" adds one. If you named this file with -c, do the same there.";
constexpr const char* broker_flag = "--broker";

/// A key's text, and where it came from.
struct Assignment {
  std::string text;
  std::string origin;
  std::string note;  ///< to add to an error
  std::string comment;
};
using Layer = std::map<std::string, Assignment>;

/// The keys directly under `prefix`, which is empty or ends in a dot.
std::vector<std::string> keys_under(const std::string& prefix) {
  std::vector<std::string> names;
  for (const Key& key : scalar_keys()) {
    if (!key.path.starts_with(prefix)) {
      continue;
    }
    const std::string name =
        key.path.substr(prefix.size(), key.path.find('.', prefix.size()) - prefix.size());
    if (names.empty() || names.back() != name) {
      names.push_back(name);
    }
  }
  return names;
}

void assign(const Key& key, const Place& place, Layer& layer, std::vector<std::string>& warnings) {
  const Node& node = place.node();
  const bool ends_login = key.path == "mqtt.url" && node.text.find(':') != std::string::npos &&
                          node.comment.find('@') != std::string::npos;
  if (node.may_be_cut && (key.path == "mqtt.password" || ends_login)) {
    place.fail("The password is cut short." + place.note_on_comment());
  }
  const bool is_file = key.path.ends_with("_file") || key.path.ends_with("_dir");
  const bool is_blank = key.is_free_text ? place.is_blank_text() : place.is_blank();
  if (node.may_be_cut && (key.is_free_text || is_file || is_blank || key.path == "mqtt.url")) {
    warnings.push_back(place.warning_about_comment());
  }
  if (!is_blank) {
    layer[key.path] = {is_file ? place.file_path() : place.text(), place.label(),
                       place.note_on_comment(), node.comment};
  }
}

void collect(const Place& place, Layer& layer, std::vector<std::string>& warnings) {
  const auto key = std::ranges::find(scalar_keys(), place.path(), &Key::path);
  if (key != scalar_keys().end()) {
    assign(*key, place, layer, warnings);
    return;
  }
  for (const Place& member : place.members(keys_under(place.path() + "."))) {
    collect(member, layer, warnings);
  }
}

/// `auto_off` has more forms than a scalar key, so it goes straight into `config`.
Layer layer_of_file(const Place& root, Config& config) {
  std::vector<std::string> sections = keys_under("");
  sections.insert(sections.end(), {"projectors", "format"});
  Layer layer;
  for (const Place& section : root.members(sections)) {
    if (section.path() == "format") {
      if (!section.is_blank() && base::parse_integer(section.text()) != 1) {
        section.fail(
            "This program reads format 1. Write 1 here, or install the newer version that this "
            "file is for.");
      }
    } else if (section.path() == "auto_off") {
      read_auto_off(section, config.auto_off);
    } else if (section.path() != "projectors") {
      collect(section, layer, config.warnings);
    }
  }
  return layer;
}

/// Without one pair of any kind. "docker run --env-file" leaves even straight ones in a variable.
std::string_view without_quotes(std::string_view value) {
  const bool is_straight =
      value.size() >= 2 && value.ends_with(value[0]) && (value[0] == '"' || value[0] == '\'');
  return is_straight ? value.substr(1, value.size() - 2) : base::without_curly_quotes(value);
}

Layer layer_of_environment(const Environment& environment, std::vector<std::string>& warnings) {
  std::vector<std::string> names;
  for (const Key& key : scalar_keys()) {
    names.push_back(key.variable());
  }
  Layer layer;
  for (const auto& [name, value] : environment.variables) {
    const auto known = std::find(names.begin(), names.end(), name);
    if (known == names.end()) {
      warnings.push_back("The variable " + base::quote(name) +
                         " matches no key of the configuration, and is ignored." +
                         base::did_you_mean(name, names));
    } else if (const std::string_view text = without_quotes(value); !text.empty()) {
      // Compose files pass an unset variable on as an empty one.
      const Key& key = scalar_keys()[static_cast<std::size_t>(known - names.begin())];
      layer[key.path] = {std::string(text), name};
    }
  }
  return layer;
}

/// The key as somebody writes it who has written `origin`: as a variable, or as in the file.
std::string name_beside(const std::string& origin, const std::string& path) {
  return origin.starts_with(variable_prefix) ? Key{.path = path}.variable() : path;
}

/// Applies layers one over the other, and remembers where each key came from.
class Assembler {
 public:
  explicit Assembler(Config& config) : config_(config) {}

  void apply(const Layer& layer) {
    if (layer.contains("mqtt.password") && layer.contains("mqtt.password_file")) {
      const std::string& origin = layer.at("mqtt.password_file").origin;
      throw BadInput(fmt::format("{}: Give {} or {}, not both.", origin,
                                 name_beside(origin, "mqtt.password"),
                                 name_beside(origin, "mqtt.password_file")));
    }
    for (const Key& key : scalar_keys()) {
      const auto given = layer.find(key.path);
      if (given == layer.end()) {
        continue;
      }
      in_force_[key.path] = given->second;
      // YAML's | and >, and a variable that was filled from a file, leave a line end behind.
      const std::string& text = given->second.text;
      blame(key.path, [&] { key.set(config_, text.substr(0, text.find_last_not_of('\n') + 1)); });
    }
  }

  void finish() {
    read_password();
    check_tls();
    warn_of_variables();
  }

  /// Returns whether the zone is known.
  bool take_zone_of_machine(const std::string& name) {
    if (in_force_.contains("time_zone")) {
      return true;
    }
    const auto zone = base::TimeZone::find(name);
    config_.time_zone = zone.value_or(base::TimeZone());
    return zone.has_value();
  }

 private:
  std::string origin_of(const std::string& path) const {
    return in_force_.contains(path) ? in_force_.at(path).origin : "";
  }

  template <class Work>
  void blame(const std::string& path, Work work) {
    try {
      work();
    } catch (const BadInput& error) {
      fail(path, error.what());
    }
  }

  [[noreturn]] void fail(const std::string& path, const std::string& why) const {
    const Assignment& given = in_force_.at(path);
    throw BadInput(given.origin + ": " + why + given.note + note_on_variable(given.text, path));
  }

  void warn_of_variables() {
    for (const auto& [path, given] : in_force_) {
      if (holds_variable(given.text)) {
        config_.warnings.push_back(
            path == "mqtt.password"
                ? password_hint({.password = given.text})
                : fmt::format("{}:{}", given.origin, note_on_variable(given.text, path)));
      }
    }
  }

  void read_password() {
    Mqtt& mqtt = config_.mqtt;
    if (!mqtt.password_file.empty()) {
      blame("mqtt.password_file", [&] { mqtt.password = read_text_file(mqtt.password_file); });
      mqtt.password.erase(mqtt.password.find_last_not_of('\n') + 1);
      if (mqtt.password.empty() || mqtt.password.find('\n') != std::string::npos) {
        fail("mqtt.password_file",
             "The file must hold the password and nothing else, on one line.");
      }
    }
    if (const auto given = in_force_.find("mqtt.password"); given != in_force_.end()) {
      mqtt.password_may_be_cut =
          given->second.text == mqtt.password && given->second.comment.starts_with(" #");
    }
    if (!mqtt.password.empty() && mqtt.username.empty()) {
      const std::string path = mqtt.password_file.empty() ? "mqtt.password" : "mqtt.password_file";
      const std::string cause = "MQTT takes no password without a user name. ";
      if (!in_force_.contains(path)) {
        fail("mqtt.url", cause + "Write the URL as mqtt://user:password@host.");
      }
      fail(path, cause + "Set " + name_beside(origin_of(path), "mqtt.username") + " too.");
    }
  }

  /// Where a change of the URL takes effect, for somebody who has written `origin`.
  std::string name_of_url(const std::string& origin) const {
    const std::string given = origin_of("mqtt.url");
    return given == broker_flag ? given : name_beside(given.empty() ? origin : given, "mqtt.url");
  }

  void check_tls() {
    const base::Tls& tls = config_.mqtt.tls;
    for (const auto& entry : {std::pair{"mqtt.tls.ca_file", tls.ca_file},
                              {"mqtt.tls.cert_file", tls.cert_file},
                              {"mqtt.tls.key_file", tls.key_file}}) {
      if (entry.second.empty()) {
        continue;
      }
      if (!config_.mqtt.url.tls) {
        fail(entry.first,
             fmt::format("The broker's URL does not use TLS, so nothing is encrypted. Start the "
                         "URL in {} with mqtts:// or wss://, or leave this file out.",
                         name_of_url(origin_of(entry.first))));
      }
      blame(entry.first, [&] {
        if (read_text_file(entry.second).find("-----BEGIN ") == std::string::npos) {
          throw BadInput(
              "The file is not in PEM format, which has a line that starts with -----BEGIN. Name a "
              "PEM file, or convert this one with openssl.");
        }
      });
    }
    if (!tls.key_file.empty() && tls.cert_file.empty()) {
      fail("mqtt.tls.key_file",
           "A key needs its certificate. Set " +
               name_beside(origin_of("mqtt.tls.key_file"), "mqtt.tls.cert_file") + " too.");
    }
    if (tls.insecure && config_.mqtt.url.tls) {
      config_.warnings.emplace_back(fmt::format(
          "{} is set: the broker's certificate is not checked, so anyone on the network can pose "
          "as it. To check a self-signed certificate instead, name it in {}.",
          name_beside(origin_of("mqtt.tls.insecure"), "mqtt.tls.insecure"),
          name_beside(origin_of("mqtt.tls.insecure"), "mqtt.tls.ca_file")));
    }
  }

  Config& config_;
  Layer in_force_;
};

/// Whether a line starts as one does that gives a key its value, even without the space or colon.
bool starts_with_key(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_not_of(" -\"'"), line.size()));
  std::string_view word = line.substr(0, line.find_first_of(" :=\"'"));
  const std::size_t next = line.find_first_not_of(" \"'", word.size());
  if (next == std::string::npos) {
    return false;
  }
  const bool has_sign = line[next] == ':' || line[next] == '=';
  word.remove_prefix(word.starts_with("mqtt.") ? word.find('.') + 1 : 0);
  const auto is_named_so = [&](const Key& key) {
    return key.path.substr(key.path.rfind('.') + 1) == word;
  };
  return word == "password" || (has_sign && (std::ranges::any_of(scalar_keys(), is_named_so) ||
                                             std::ranges::count(projector_keys(), word) > 0));
}

/// YAML adds every line that is indented deeper than a key to that key's value.
void refuse_swallowed_keys(const Node& node, std::string_view yaml, const std::string& file_name) {
  const std::string_view text = yaml.substr(0, node.end);
  int line = node.line;
  for (std::size_t at = text.find('\n', node.key.empty() ? node.offset : node.key_offset);
       at != std::string::npos; at = text.find('\n', at + 1)) {
    ++line;
    if (starts_with_key(text.substr(at + 1, text.find('\n', at + 1) - at - 1))) {
      throw BadInput(fmt::format(
          "{}:{}: The value on this line runs on into line {}, which starts like a key. Write that "
          "line as \"key: value\", and line it up with the other keys of its section.",
          file_name, node.line, line));
    }
  }
  for (const Node& child : node.children) {
    refuse_swallowed_keys(child, yaml, file_name);
  }
}

/// A bridge that has no time of day to keep must go on working.
void complain_of_zone(const std::string& name, Config& config) {
  const std::string complaint = fmt::format(
      "The machine's time zone {} is not a name such as Europe/London. Correct the variable TZ, or "
      "set time_zone.",
      base::quote(name));
  if (std::ranges::any_of(config.projectors,
                          [](const Projector& each) { return !each.auto_off.at.empty(); })) {
    throw BadInput(complaint);
  }
  config.warnings.push_back(complaint + " Until then, times are in UTC.");
}

Config assemble(const Place& root, const Environment& environment, const std::string& broker_url) {
  Config config;
  config.bridge.id = id_from_name(environment.host_name);
  if (config.bridge.id.empty()) {
    config.bridge.id = "bridge";
  }
  Assembler assembler(config);
  assembler.apply(layer_of_file(root, config));
  assembler.apply(layer_of_environment(environment, config.warnings));
  if (!broker_url.empty()) {
    assembler.apply({{"mqtt.url", {broker_url, broker_flag}}});
  }
  assembler.finish();
  const bool knows_zone = assembler.take_zone_of_machine(environment.time_zone);
  if (std::string hint = hint_about_port(config.mqtt.url); !hint.empty()) {
    config.warnings.push_back(std::move(hint));
  }

  const Node* list = root.node().find("projectors");
  if (list == nullptr) {
    root.fail(std::string("There is no \"projectors\" list. ") + setup_adds_one);
  }
  config.projectors = read_projectors(root.member(*list), {.timings = config.timings,
                                                           .time_zone = config.time_zone,
                                                           .knows_time_zone = knows_zone,
                                                           .auto_off = config.auto_off});
  if (!knows_zone) {
    complain_of_zone(environment.time_zone, config);
  }
  for (std::string& warning : warnings_about(root.member(*list), config.projectors)) {
    config.warnings.push_back(std::move(warning));
  }
  if (config.projectors.empty()) {
    config.warnings.emplace_back(std::string("The list of projectors is empty. ") + setup_adds_one);
  }
  return config;
}

}  // namespace

Environment Environment::of_process() {
  Environment environment;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    const std::size_t equals = text.find('=');
    if (text.starts_with(variable_prefix) && equals != std::string::npos) {
      environment.variables.emplace(text.substr(0, equals), text.substr(equals + 1));
    }
  }
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  environment.host_name = name.data();
  environment.state_home = state_home_of_process();
  environment.time_zone = base::TimeZone::name_on_machine();
  return environment;
}

Config load_file(const std::string& path, const Environment& environment,
                 const std::string& broker_url) {
  if (access(path.c_str(), F_OK) != 0 && errno == ENOENT) {
    throw BadInput(
        fmt::format("Cannot read {}: {}. Name the right file with -c, or create one with "
                    "\"projector-bridge setup\".",
                    path, std::strerror(ENOENT)));
  }
  return load_text(read_text_file(path), path, environment, broker_url);
}

Config load_text(const std::string& yaml, const std::string& file_name,
                 const Environment& environment, const std::string& broker_url) {
  const Node root = parse_with_dotted_keys(yaml, file_name);
  refuse_swallowed_keys(root, yaml, file_name);
  Config config = assemble(Place(file_name, root), environment, broker_url);
  if (config.state_dir.empty()) {
    config.state_dir = state_dir_of_file(file_name, environment.state_home);
  }
  return config;
}

std::shared_ptr<const protocol::Model> load_model(const Flags& flags) {
  if (!flags.model_file.empty()) {
    return load_model_file(flags.model_file);
  }
  if (!flags.model.empty()) {
    return protocol::built_in_model(flags.model);
  }
  throw BadInput("Give --model with one of " + base::join(protocol::built_in_model_names()) +
                 ", or give --model-file with a model file of your own.");
}

Config load_flags(const Flags& flags, const Environment& environment,
                  const std::string& broker_url) {
  load_model(flags);
  Node entry{.kind = Node::Kind::map};
  Node allow{.kind = Node::Kind::list, .key = "allow"};
  for (const std::string& guard : flags.allow) {
    allow.children.push_back({.kind = Node::Kind::scalar, .text = guard});
  }
  entry.children = {allow,
                    {Node::Kind::scalar, "id", flags.id},
                    {Node::Kind::scalar, "port", flags.port},
                    flags.model_file.empty()
                        ? Node{Node::Kind::scalar, "model", flags.model}
                        : Node{Node::Kind::scalar, "model_file", flags.model_file}};
  const Node root{
      .kind = Node::Kind::map,
      .children = {{.kind = Node::Kind::list, .key = "projectors", .children = {entry}}}};
  const std::string no_file;
  Config config = assemble(Place(no_file, root), environment, broker_url);
  config.mqtt.has_file = false;
  if (config.state_dir.empty()) {
    config.state_dir = state_dir_of_port(config.projectors.front().port, environment.state_home);
  }
  return config;
}

}  // namespace config
