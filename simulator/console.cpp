#include "simulator/console.hpp"

#include <nlohmann/json.hpp>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "protocol/model/value_json.hpp"

namespace simulator {
namespace {

using base::Json;

std::string_view take_word(std::string_view& text) {
  const std::string_view word = text.substr(0, text.find(' '));
  text = base::trim(text.substr(word.size()));
  return word;
}

void run(Server& server, std::string_view line, Time now) {
  Device& device = server.device();
  const std::string_view verb = take_word(line);
  const auto on = base::parse_boolean(line);
  if (verb == "remote") {
    const Setting& setting = server.model().at(take_word(line));
    if (setting.is_own()) {
      throw base::BadInput(setting.name + " is a setting of the bridge, and not of the projector.");
    }
    device.use_remote(protocol::parse_command(server.model(), setting, line, {}), now);
  } else if (verb == "force") {
    const Setting& setting = server.model().at(take_word(line));
    const auto raw = base::parse_integer(line);
    if (!raw) {
      throw base::BadInput("force takes a setting and a number.");
    }
    device.force(setting, *raw);
  } else if (verb == "mains" && on) {
    device.set_mains(*on, now);
  } else if (verb == "signal" && on) {
    device.set_signal(*on);
  } else if (verb == "doze") {
    device.doze(now);
  } else if (const auto time = base::parse_duration(line); verb == "busy" && time) {
    device.be_busy_until(now + *time);
  } else if (verb != "state") {
    throw base::BadInput(
        "Type: state, remote NAME VALUE, force NAME NUMBER, mains on|off, signal on|off, doze, "
        "or busy DURATION.");
  }
}

}  // namespace

std::string run_console_line(Server& server, std::string_view line) {
  const Time now = base::Clock::now();
  server.device().advance(now);
  try {
    run(server, base::trim(line), now);
  } catch (const base::BadInput& error) {
    return base::dump_json({{"error", error.what()}});
  }
  Json executed = Json::object();
  for (const auto& [code, count] : server.device().executed()) {
    executed[protocol::to_hex({&code, 1})] = count;
  }
  return base::dump_json(
      {{"state",
        protocol::state_json(
            server.model(), [&](const Setting& setting) { return server.device().value(setting); },
            [](const Setting& setting) { return setting.has_state() && !setting.is_own(); })},
       {"executed", executed},
       {"requests", server.wire().requests()},
       {"bytes", server.wire().bytes_carried()},
       {"breaches", server.wire().breaches()}});
}

}  // namespace simulator
