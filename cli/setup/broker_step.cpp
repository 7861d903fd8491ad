#include <fmt/core.h>

#include <filesystem>
#include <nlohmann/json.hpp>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "bridge/topics/topics.hpp"
#include "cli/access/broker_visit.hpp"
#include "cli/setup/steps.hpp"
#include "cli/terminal/console.hpp"
#include "config/text_file.hpp"

namespace cli {
namespace {

using base::BadInput;

constexpr auto round_trip_patience = std::chrono::seconds(5);

/// What has been answered so far. Whatever is missing stays as the file has it.
struct Answers {
  std::optional<std::string> url;  ///< without a login
  std::optional<std::string> username;
  std::optional<std::string> password;
  std::optional<std::string> ca_file;
};

std::string one_line(const std::string& text) {
  if (!base::is_one_line(text) || !base::is_utf8(text)) {
    throw BadInput("It must be one line of UTF-8, without control characters.");
  }
  return text;
}

/// With the query that `to_string` masks.
std::string unmasked(const config::BrokerUrl& url) {
  const std::string shown = to_string(url);
  const std::size_t query = url.path.find('?');
  return shown.substr(0, shown.find('?')) +
         (query == std::string::npos ? "" : url.path.substr(query));
}

void take_url(const std::string& text, Answers& answers) {
  const config::ParsedUrl parsed = config::parse_broker_url(one_line(text));
  answers.url = unmasked(parsed.url);
  if (parsed.username) {
    answers.username = one_line(*parsed.username);
  }
  if (parsed.password) {
    answers.password = one_line(*parsed.password);
  }
}

std::string checked_ca_file(const std::string& path) {
  if (config::read_text_file(path).find("-----BEGIN ") == std::string::npos) {
    throw BadInput("The file is not in PEM format.");
  }
  return std::filesystem::absolute(path);
}

Answers answers_of_flags(Dialogue& dialogue, const SetupArguments& arguments) {
  Answers answers;
  const auto take = [&](const char* flag, const std::string& value,
                        const std::function<void(const std::string&)>& work) {
    if (!value.empty()) {
      dialogue.ask({.flag = flag, .given = value}, work);
    }
  };
  take("--broker", arguments.broker, [&](const std::string& url) { take_url(url, answers); });
  take("--username", arguments.username,
       [&](const std::string& name) { answers.username = one_line(name); });
  take("--password-file", arguments.password_file, [&](const std::string& path) {
    const std::string text = config::read_text_file(path);
    answers.password = one_line(text.substr(0, text.find_last_not_of('\n') + 1));
  });
  take("--ca-file", arguments.ca_file,
       [&](const std::string& path) { answers.ca_file = checked_ca_file(path); });
  return answers;
}

void ask_password(Dialogue& dialogue, bool has_one, Answers& answers) {
  dialogue.ask({.text = has_one ? "Password (not shown; Enter keeps it)" : "Password (not shown)",
                .flag = "--password-file",
                .fallback = "",
                .secret = true},
               [&](const std::string& password) {
                 if (!password.empty() || !has_one) {
                   answers.password = one_line(password);
                 }
               });
}

/// `present` gives the defaults.
void ask_all(Dialogue& dialogue, const config::Mqtt& present, Answers& answers) {
  const std::string present_url = to_string(present.url);
  config::ParsedUrl parsed{present.url};
  dialogue.ask({.text = "MQTT broker", .flag = "--broker", .fallback = present_url},
               [&](const std::string& url) {
                 if (url != present_url) {
                   take_url(url, answers);
                   parsed = config::parse_broker_url(url);
                 }
               });
  if (parsed.url.tls) {
    dialogue.ask({.text = fmt::format("File of its CA's certificate ({} if the CA is a public one)",
                                      present.tls.ca_file.empty() ? "Enter" : "-"),
                  .flag = "--ca-file",
                  .fallback = present.tls.ca_file},
                 [&](const std::string& path) {
                   if (path != present.tls.ca_file) {
                     answers.ca_file = path == "-" ? "" : checked_ca_file(path);
                   }
                 });
  } else {
    answers.ca_file.reset();
  }
  if (parsed.password) {
    return;
  }
  const std::string present_name = parsed.username.value_or(present.username);
  dialogue.ask(
      {.text = present_name.empty() ? "User name (Enter for none)" : "User name (- for none)",
       .flag = "--username",
       .fallback = present_name},
      [&](const std::string& name) { answers.username = name == "-" ? "" : one_line(name); });
  if (answers.username->empty()) {
    answers.password = "";
  } else {
    ask_password(dialogue, !present.password.empty() && answers.username == present.username,
                 answers);
  }
}

/// What the draft says by itself, without the environment.
config::Mqtt written_in(const Draft& draft) {
  return config::load_text(draft.yaml.text(), draft.path, {}).mqtt;
}

Draft with_answers(Draft draft, const Answers& answers) {
  const config::Mqtt before = written_in(draft);
  const auto put = [&](const char* key, const std::string& value) {
    if (value.empty()) {
      draft.yaml.remove({"mqtt", key});
    } else {
      draft.yaml.set({"mqtt", key}, value);
    }
  };
  const bool moves = answers.url && config::parse_broker_url(*answers.url).url != before.url;
  const std::string username = answers.username.value_or(before.username);
  const std::string password = answers.password.value_or(before.password);
  if (username.empty() && !password.empty()) {
    throw BadInput("MQTT takes no password without a user name: give --username.");
  }
  const bool login_changes = username != before.username || password != before.password;
  if (moves || login_changes) {
    // The old URL may hold the login, so all three are written.
    const std::string url = answers.url.value_or(unmasked(before.url));
    put("url", url);
    put("username", username);
    if (before.password_file.empty() || password != before.password) {
      put("password", password);
      put("password_file", "");
      draft.holds_new_secret = !password.empty();
    }
    draft.holds_new_secret = draft.holds_new_secret || url.find('?') != std::string::npos;
  }
  if (moves && !config::parse_broker_url(*answers.url).url.tls) {
    for (const char* key : {"ca_file", "cert_file", "key_file"}) {
      draft.yaml.remove({"mqtt", "tls", key});
    }
  }
  if (answers.ca_file == "") {
    draft.yaml.remove({"mqtt", "tls", "ca_file"});
  } else if (answers.ca_file) {
    draft.yaml.set({"mqtt", "tls", "ca_file"}, *answers.ca_file);
  }
  return draft;
}

/// Asks until the answers give a file that loads. The earlier ones are the defaults.
void ask_until_valid(Dialogue& dialogue, const Draft& draft, Answers& answers) {
  const config::Mqtt present = written_in(with_answers(draft, answers));
  dialogue.ask_together([&] {
    Answers corrected = answers;
    ask_all(dialogue, present, corrected);
    const Draft attempt = with_answers(draft, corrected);
    written_in(attempt);
    attempt.load();
    answers = std::move(corrected);
  });
}

/// Why a message does not come back through the broker; empty if it does.
std::string round_trip_fault(const config::Config& config) {
  try {
    BrokerVisit broker(config.mqtt);
    const std::string topic = bridge::Topics(config).of_bridge("setup");
    const std::string token = unique_token();
    broker.subscribe({topic});
    broker.send({topic, token});
    if (broker.wait_until([&] { return broker.latest(topic) == token; }, round_trip_patience)) {
      return "";
    }
    return fmt::format(
        "The broker takes the login, but a message on {} did not come back. Its ACL must let this "
        "user read and write the bridge's topics.",
        topic);
  } catch (const std::runtime_error& error) {
    return error.what();
  }
}

void mention_overrides() {
  for (const auto& [name, value] : config::Environment::of_process().variables) {
    if (name.starts_with("PROJECTOR_BRIDGE_MQTT_") && !value.empty()) {
      print(name +
            " overrides the file in this shell. It is not saved, so the bridge needs it too.");
    }
  }
}

}  // namespace

void choose_broker(Dialogue& dialogue, const SetupArguments& arguments, bool in_use, Draft& draft) {
  mention_overrides();
  Answers answers = answers_of_flags(dialogue, arguments);
  if (!in_use && !answers.url && !answers.username && !answers.password && !answers.ca_file) {
    ask_until_valid(dialogue, draft, answers);
  } else if (!arguments.username.empty() && !answers.password) {
    const config::Mqtt present = written_in(draft);
    ask_password(dialogue, !present.password.empty() && answers.username == present.username,
                 answers);
  }
  for (;;) {
    Draft attempt = with_answers(draft, answers);
    const config::Config config = attempt.load();
    const std::string fault = arguments.skips_broker_test ? "" : round_trip_fault(config);
    if (!arguments.skips_broker_test) {
      print(fault.empty() ? "The broker at " + to_string(config.mqtt.url) +
                                " works: a message went there and back."
                          : fault);
    }
    if (fault.empty() || !dialogue.confirm("Try again?", std::nullopt, Dialogue::Default::yes)) {
      if (!fault.empty() &&
          !dialogue.confirm("Save it all the same?", std::nullopt, Dialogue::Default::no)) {
        throw std::runtime_error("The broker did not pass the test.");
      }
      if (written_in(draft).url.tls && !written_in(attempt).url.tls) {
        print_warning(
            "The new URL has no TLS, so nothing is encrypted, and the file no longer names any "
            "certificate.");
      }
      draft = std::move(attempt);
      return;
    }
    if (dialogue.unattended()) {
      throw std::runtime_error("The broker did not pass the test. --no-broker-test skips it.");
    }
    ask_until_valid(dialogue, draft, answers);
  }
}

}  // namespace cli
