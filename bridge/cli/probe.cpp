#include <fmt/core.h>

#include <cstring>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>

#include "bridge/cli/commands.hpp"
#include "bridge/cli/console.hpp"
#include "bridge/version.hpp"
#include "config/yaml_writer.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/io/prober.hpp"
#include "protocol/io/serial.hpp"
#include "protocol/model/catalogue.hpp"
#include "protocol/text/text.hpp"

namespace bridge::cli {
namespace {

using protocol::Answer;
using protocol::Reply;

constexpr int status_attempts = 3;

struct Finding {
  bool projector_answers = false;
  std::string text;
};

std::string explain_link_error(const protocol::LinkError& error, const protocol::Port& port) {
  if (error.kind != protocol::LinkError::Kind::missing ||
      !std::holds_alternative<std::string>(port)) {
    return error.message;
  }
  std::string ports;
  for (const std::string& name : protocol::list_serial_ports()) {
    ports += "\n  " + name;
  }
  return error.message + (ports.empty() ? "\nThis machine has no serial ports. \"dmesg\" shows "
                                          "whether a USB adapter was noticed."
                                        : "\nThe serial ports on this machine are:" + ports);
}

std::string explain_no_status(const protocol::Prober& prober, const Reply& last, bool late) {
  if (late) {
    return "Late: the projector answers, but takes more than a second.\n"
           "Check the network to the serial server, and raise timings.reply_timeout.";
  }
  if (last.echoed && !last.noisy) {
    return "Echo: our own request came back, and no reply.\n"
           "Check for a loop-back plug or a short between pins 2 and 3, and switch off a serial "
           "server's local echo.";
  }
  if (last.answer != Answer::none && !last.noisy) {
    return "Something answers, but will not tell its status (reply " +
           protocol::to_hex(last.bytes) +
           ").\n"
           "It may be a Dell model with other commands. Switch it on and probe again.";
  }
  if (prober.bytes_received() > 0) {
    return "Garbage: bytes came back, but no Dell reply.\n"
           "Check the baud rate (19200 8N1), the ground wire, that the adapter has RS232 levels "
           "and not TTL,\n"
           "and that a serial server runs in raw TCP mode.";
  }
  return "Silence: nothing came back. Check:\n"
         "  - pins 2 and 3, which may need swapping\n"
         "  - the cable type: DB-9 models need a null-modem (crossed) cable\n"
         "  - the baud rate of a serial server: 19200 8N1, no flow control\n"
         "  - the mains. Some models are silent in standby: switch it on and probe again.";
}

/// The name that survives replugging, if the device has one.
std::string stable_name(const protocol::Port& port) {
  std::error_code error;
  const auto* path = std::get_if<std::string>(&port);
  if (path == nullptr) {
    return to_string(port);
  }
  const auto device = std::filesystem::canonical(*path, error);
  for (const std::string& name : protocol::list_serial_ports()) {
    if (std::filesystem::canonical(name, error) == device) {
      return name;
    }
  }
  return *path;
}

std::string describe_model(const protocol::Identification& found) {
  std::string text =
      found.candidates.size() == 1
          ? "Model: its reads fit the " + found.candidates.front() + ".\n"
          : "Model: one of " + protocol::join(found.candidates) +
                ". Their reads cannot tell them apart, so check the label on the projector.\n";
  if (!found.discrepancies.empty()) {
    text +=
        "The fit is not exact, so this may be old firmware or another model. Unlike Dell's "
        "document, it:\n";
    for (const std::string& discrepancy : found.discrepancies) {
      text += "  - " + discrepancy + "\n";
    }
  }
  return text;
}

std::string table_of_samples(const protocol::Model& all, const protocol::Model& model,
                             const std::map<protocol::Code, protocol::Sample>& samples) {
  std::vector<std::vector<std::string>> rows;
  for (const protocol::Code code : all.read_codes()) {
    const protocol::Setting* setting = model.read_by(code);
    if (setting == nullptr || samples.at(code).answer != Answer::accepted) {
      continue;
    }
    const auto value = setting->decode(samples.at(code).reading);
    rows.push_back(
        {"  " + setting->name, value ? protocol::to_text(*value)
                                     : "? (" + protocol::to_hex(samples.at(code).reading) + ")"});
  }
  return format_table(rows);
}

Finding survey(protocol::Prober& prober, const protocol::Port& port, Progress& progress) {
  std::map<protocol::Code, protocol::Sample> samples;
  const std::vector<protocol::Code> codes = prober.model().read_codes();
  for (const protocol::Code code : codes) {
    const protocol::Setting& setting = *prober.model().read_by(code);
    progress.show(
        fmt::format("Reading {} of {}: {}", samples.size() + 1, codes.size(), setting.name));
    auto reply = prober.read(setting);
    if (reply && (reply->answer == Answer::none || reply->suspect)) {
      reply = prober.read(setting);
    }
    if (!reply) {
      return {false, explain_link_error(*prober.link_error(), port)};
    }
    samples[code] = {reply->answer, {reply->value().begin(), reply->value().end()}};
  }
  const protocol::Identification found = protocol::identify(samples);
  const protocol::Json entry{
      {"name", "Projector"}, {"model", found.candidates.front()}, {"port", stable_name(port)}};
  return {
      true,
      "The cable works, and the projector is on.\n" +
          table_of_samples(prober.model(), *protocol::built_in_model(found.candidates.front()),
                           samples) +
          (prober.dialect().echoes ? "The cable echoes each request, which does no harm.\n" : "") +
          "\n" + describe_model(found) + "\nFor " + default_config_file + ":\n\n" +
          config::to_yaml({{"projectors", protocol::Json::array({entry})}})};
}

Finding examine(protocol::Prober& prober, const protocol::Port& port) {
  Progress progress;
  const protocol::Setting& status = prober.model().at("status");
  std::optional<Reply> reply;
  bool late = false;
  // After a lost reply, it takes more tries to tell a fresh one from a late one.
  for (int attempt = 1; attempt <= (late ? 2 : 1) * status_attempts; ++attempt) {
    progress.show(fmt::format("Asking for the status, attempt {}", attempt));
    reply = prober.read(status);
    if (!reply) {
      return {false, explain_link_error(*prober.link_error(), port)};
    }
    late = late || reply->late;
    if (reply->accepted()) {
      break;
    }
  }
  if (!reply->accepted()) {
    return {false, explain_no_status(prober, *reply, late)};
  }
  const std::string phase = protocol::to_text(status.decode(reply->value()).value_or("unlisted"));
  if (phase == "on") {
    return survey(prober, port, progress);
  }
  return {true, "The cable works. The projector's status is " + phase +
                    ".\nIt tells its model only while it is on: switch it on, wait for the "
                    "picture, and probe again."};
}

}  // namespace

int probe(const Arguments& arguments) {
  const protocol::Port port = protocol::parse_port(arguments.projector.port);
  std::ofstream report;
  if (!arguments.report_file.empty()) {
    report.open(arguments.report_file);
    if (!report) {
      throw protocol::BadInput(
          fmt::format("Cannot write {}: {}.", arguments.report_file, std::strerror(errno)));
    }
  }
  protocol::Prober prober(port);
  const Finding finding = examine(prober, port);
  const std::string text = fmt::format("projector-bridge {}, probe of {}\n\n{}", version(),
                                       to_string(port), finding.text);
  print(text);
  if (report.is_open()) {
    report << text << "\n\nTranscript (> sent, < received):\n" << prober.transcript() << std::flush;
    if (!report) {
      throw std::runtime_error("Could not write all of " + arguments.report_file + ".");
    }
    print_error("Saved the report as " + arguments.report_file + ".");
  }
  return finding.projector_answers ? exit_done : exit_failed;
}

}  // namespace bridge::cli
