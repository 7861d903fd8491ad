#include "config/keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "config/ids.hpp"

namespace config {
namespace {

using namespace std::chrono_literals;
using base::BadInput;
using base::Duration;
using base::quote;

Duration to_duration(const std::string& text, Duration least, Duration most) {
  const auto duration = base::parse_duration(text);
  if (!duration) {
    throw BadInput(quote(text) +
                   " is not a duration. Write it with its unit, as in 500ms, 2s or 1min 30s.");
  }
  if (*duration < least || *duration > most) {
    throw BadInput(fmt::format("{} is out of range. Choose a duration from {} to {}.", quote(text),
                               base::format_duration(least), base::format_duration(most)));
  }
  return *duration;
}

bool is_plain_text(const std::string& text) {
  return base::is_utf8(text) && std::none_of(text.begin(), text.end(),
                                             [](unsigned char c) { return c < ' ' || c == 0x7f; });
}

std::string to_topic(const std::string& text) {
  std::string topic(base::trim(text));
  if (topic.ends_with('/')) {
    topic.pop_back();
  }
  if (topic.empty() || topic.size() > 200 || topic.find_first_of("+#") != std::string::npos ||
      topic[0] == '$' || !is_plain_text(topic)) {
    throw BadInput(quote(text) +
                   " cannot be a topic: it must be 1 to 200 bytes of UTF-8, without +, #, control "
                   "characters or a leading $.");
  }
  return topic;
}

std::string to_log_level(const std::string& text) {
  const std::vector<std::string> levels{"trace", "debug", "info", "warning", "error", "off"};
  std::string level = base::fold(text) == "warn" ? "warning" : base::fold(text);
  if (std::find(levels.begin(), levels.end(), level) == levels.end()) {
    throw BadInput(quote(text) + " is not one of " + base::join(levels) + "." +
                   base::did_you_mean(text, levels));
  }
  return level;
}

std::string to_folder(const std::string& text) {
  // Only a shell expands these, and a folder of such a name would go unnoticed.
  if (text.starts_with('~') || text.find("/~/") != std::string::npos ||
      text.find('$') != std::string::npos) {
    throw BadInput("A ~ or a variable is not expanded here. Write the folder's whole path.");
  }
  return std::filesystem::absolute(text).lexically_normal();
}

std::string as_typed(const std::string& text) { return text; }

/// `field` gives a reference to the member, in a configuration that is const or not.
template <class Field>
Key text_key(std::string path, Field field, std::string (*convert)(const std::string&) = as_typed) {
  return {std::move(path),
          [=](Config& config, const std::string& text) { field(config) = convert(text); },
          [=](const Config& config) { return field(config); }};
}

Key free_text(Key key) {
  key.is_free_text = true;
  return key;
}

template <class Field>
Key flag_key(std::string path, Field field) {
  return {std::move(path),
          [=](Config& config, const std::string& text) { field(config) = parse_flag(text); },
          [=](const Config& config) { return field(config) ? "true" : "false"; }};
}

template <class Field>
Key duration_key(std::string path, Field field, Duration least, Duration most) {
  return {std::move(path),
          [=](Config& config, const std::string& text) {
            field(config) = to_duration(text, least, most);
          },
          [=](const Config& config) { return base::format_duration(field(config)); }};
}

void set_password(Config& config, const std::string& password) {
  config.mqtt.password = password;
  config.mqtt.password_file.clear();
}

void set_url(Config& config, const std::string& text) {
  const ParsedUrl parsed = parse_broker_url(text);
  config.mqtt.url = parsed.url;
  if (parsed.username) {
    config.mqtt.username = *parsed.username;
  }
  if (parsed.password) {
    set_password(config, *parsed.password);
  }
}

void set_qos(Config& config, const std::string& text) {
  const int qos = base::parse_integer(text).value_or(-1);
  if (qos < 0 || qos > 2) {
    throw BadInput(quote(text) + " is not 0, 1 or 2.");
  }
  config.mqtt.qos = qos;
}

std::string to_client_id(const std::string& text) {
  if (text.size() > 200 || !is_plain_text(text)) {
    throw BadInput(quote(text) +
                   " cannot be a client id: it must be at most 200 bytes of UTF-8, without control "
                   "characters.");
  }
  return text;
}

void set_protocol(Config& config, const std::string& text) {
  const std::string version = base::to_lower(base::trim(text));
  if (version == "auto") {
    config.mqtt.version.reset();
  } else if (version == "5" || version == "5.0") {
    config.mqtt.version = MqttVersion::v5;
  } else if (version == "3.1.1") {
    config.mqtt.version = MqttVersion::v3_1_1;
  } else {
    throw BadInput(quote(text) + " is not auto, 5 or 3.1.1.");
  }
}

void set_retained_commands(Config& config, const std::string& text) {
  const std::string choice = base::fold(text);
  if (choice != "run" && choice != "refuse") {
    throw BadInput(quote(text) + " is neither run nor refuse.");
  }
  config.mqtt.refuses_retained_commands = choice == "refuse";
}

// NOLINTNEXTLINE(bugprone-macro-parentheses): a member's name cannot stand in parentheses
#define FIELD(member) [](auto& config) -> auto& { return config.member; }

std::vector<Key> make_scalar_keys() {
  std::vector<Key> keys{
      {"mqtt.url", set_url, [](const Config& config) { return to_string(config.mqtt.url); }},
      free_text(text_key("mqtt.username", FIELD(mqtt.username))),
      free_text({"mqtt.password", set_password,
                 [](const Config& config) {
                   return config.mqtt.password.empty() || !config.mqtt.password_file.empty()
                              ? ""
                              : "********";
                 }}),
      text_key("mqtt.password_file", FIELD(mqtt.password_file)),
      free_text(text_key("mqtt.base_topic", FIELD(mqtt.base_topic), to_topic)),
      {"mqtt.qos", set_qos, [](const Config& config) { return std::to_string(config.mqtt.qos); }},
      duration_key("mqtt.keep_alive", FIELD(mqtt.keep_alive), 2s, 1h),
      flag_key("mqtt.low_latency", FIELD(mqtt.low_latency)),
      free_text(text_key("mqtt.client_id", FIELD(mqtt.client_id), to_client_id)),
      {"mqtt.protocol", set_protocol,
       [](const Config& config) {
         return config.mqtt.version ? to_string(*config.mqtt.version) : "auto";
       }},
      {"mqtt.retained_commands", set_retained_commands,
       [](const Config& config) {
         return config.mqtt.refuses_retained_commands ? "refuse" : "run";
       }},
      text_key("mqtt.tls.ca_file", FIELD(mqtt.tls.ca_file)),
      text_key("mqtt.tls.cert_file", FIELD(mqtt.tls.cert_file)),
      text_key("mqtt.tls.key_file", FIELD(mqtt.tls.key_file)),
      flag_key("mqtt.tls.insecure", FIELD(mqtt.tls.insecure)),
      text_key("bridge.id", FIELD(bridge.id),
               [](const std::string& id) {
                 check_id(id);
                 return id;
               }),
      duration_key("bridge.health_interval", FIELD(bridge.health_interval), 1s, 24h),
      flag_key("home_assistant.enabled", FIELD(home_assistant.enabled)),
      free_text(text_key("home_assistant.discovery_prefix", FIELD(home_assistant.discovery_prefix),
                         to_topic)),
      free_text(
          text_key("home_assistant.status_topic", FIELD(home_assistant.status_topic), to_topic)),
      text_key("log.level", FIELD(log_level), to_log_level),
      text_key("state_dir", FIELD(state_dir), to_folder),
      {"time_zone",
       [](Config& config, const std::string& text) {
         config.time_zone = base::TimeZone::parse(text);
       },
       [](const Config& config) {
         // The machine's zone may be known only as a file, which the key does not take.
         return config.time_zone.name().starts_with('/') ? "" : config.time_zone.name();
       }},
  };
  for (const AutoOffKey& rule : auto_off_keys()) {
    keys.push_back(
        {"auto_off." + rule.name,
         [&rule](Config& config, const std::string& text) { rule.set(config.auto_off, text); },
         [&rule](const Config& config) { return rule.show(config.auto_off); }});
  }
  for (const TimingKey& timing : timing_keys()) {
    keys.push_back(duration_key(
        "timings." + timing.name,
        [member = timing.member](auto& config) -> auto& { return config.timings.*member; },
        timing.least, timing.most));
  }
  return keys;
}

#undef FIELD

}  // namespace

std::string Key::variable() const {
  std::string name(variable_prefix);
  for (const char c : path) {
    name += c == '.' || c == '_' ? '_' : static_cast<char>(c - 'a' + 'A');
  }
  return name;
}

const std::vector<Key>& scalar_keys() {
  static const std::vector<Key> keys = make_scalar_keys();
  return keys;
}

void TimingKey::set(protocol::Timings& timings, const std::string& text) const {
  timings.*member = to_duration(text, least, most);
}

const std::vector<TimingKey>& timing_keys() {
  using protocol::Timings;
  static const std::vector<TimingKey> keys{
      {"poll_status", &Timings::poll_status, 50ms, 1min},
      {"poll_fast", &Timings::poll_fast, 50ms, 1h},
      {"poll_slow", &Timings::poll_slow, 500ms, 24h},
      {"reply_timeout", &Timings::reply_timeout, 50ms, 10s},
      {"reply_gap", &Timings::reply_gap, 2ms, 1s},
      {"confirm_timeout", &Timings::confirm_timeout, 100ms, 1min},
      {"command_wait", &Timings::command_wait, 500ms, 1h},
      {"scene_wait", &Timings::scene_wait, 0s, 30s},
      {"power_wait", &Timings::power_wait, 0s, 3min},
      {"outage_hold", &Timings::outage_hold, 0s, 1h},
      {"cooling_time", &Timings::cooling_time, 1s, 1h},
  };
  return keys;
}

bool parse_flag(const std::string& text) {
  const auto flag = base::parse_boolean(text);
  if (!flag) {
    throw BadInput(quote(text) + " is neither true nor false.");
  }
  return *flag;
}

void check_id(const std::string& id, const std::string& what) {
  if (base::is_identifier(id) && !base::fold(id).empty()) {
    return;
  }
  const std::string usable = id_from_name(id);
  throw BadInput(quote(id) + " is not " + what +
                 ": use up to 64 of the characters a-z, 0-9, _ and -, with at least "
                 "one letter or digit." +
                 (usable.empty() ? "" : " Did you mean " + quote(usable) + "?"));
}

}  // namespace config
