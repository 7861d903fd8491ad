#include "simulator/console.hpp"

#include <nlohmann/json.hpp>

#include "protocol/bad_input.hpp"
#include "protocol/model/value_json.hpp"
#include "protocol/text/text.hpp"

namespace simulator {
namespace {

using protocol::Json;

std::string_view take_word(std::string_view& text) {
  const std::string_view word = text.substr(0, text.find(' '));
  text = protocol::trim(text.substr(word.size()));
  return word;
}

void run(Server& server, std::string_view line, Time now) {
  Device& device = server.device();
  const std::string_view verb = take_word(line);
  const auto on = protocol::parse_boolean(line);
  if (verb == "remote") {
    const Setting& setting = server.model().at(take_word(line));
    device.use_remote(protocol::parse_command(server.model(), setting, line, {}), now);
  } else if (verb == "force") {
    const Setting& setting = server.model().at(take_word(line));
    const auto raw = protocol::parse_integer(line);
    if (!raw) {
      throw protocol::BadInput("force takes a setting and a number.");
    }
    device.force(setting, *raw);
  } else if (verb == "mains" && on) {
    device.set_mains(*on, now);
  } else if (verb == "signal" && on) {
    device.set_signal(*on);
  } else if (verb == "doze") {
    device.doze(now);
  } else if (const auto time = protocol::parse_duration(line); verb == "busy" && time) {
    device.be_busy_until(now + *time);
  } else if (verb != "state") {
    throw protocol::BadInput(
        "Type: state, remote NAME VALUE, force NAME NUMBER, mains on|off, signal on|off, doze, "
        "or busy DURATION.");
  }
}

}  // namespace

std::string run_console_line(Server& server, std::string_view line) {
  const Time now = protocol::Clock::now();
  server.device().advance(now);
  try {
    run(server, protocol::trim(line), now);
  } catch (const protocol::BadInput& error) {
    return protocol::dump_json({{"error", error.what()}});
  }
  Json executed = Json::object();
  for (const auto& [code, count] : server.device().executed()) {
    executed[protocol::to_hex({&code, 1})] = count;
  }
  return protocol::dump_json(
      {{"state", protocol::state_json(
                     server.model(),
                     [&](const Setting& setting) { return server.device().value(setting); })},
       {"executed", executed},
       {"requests", server.wire().requests()},
       {"bytes", server.wire().bytes_carried()},
       {"breaches", server.wire().breaches()}});
}

}  // namespace simulator
