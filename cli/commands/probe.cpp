#include <fmt/core.h>
#include <unistd.h>

#include <cstring>
#include <fstream>
#include <nlohmann/json.hpp>

#include "base/bad_input.hpp"
#include "base/shell_word.hpp"
#include "base/version.hpp"
#include "cli/access/examination.hpp"
#include "cli/commands/commands.hpp"
#include "cli/common_options.hpp"
#include "cli/host/installed_service.hpp"
#include "cli/host/port_names.hpp"
#include "cli/host/suggested_commands.hpp"
#include "cli/terminal/console.hpp"
#include "config/yaml_writer.hpp"
#include "protocol/io/serial_names.hpp"

namespace cli {
namespace {

std::string on_new_line(const std::string& text) { return text.empty() ? "" : "\n" + text; }

std::string details_and_next_step(const Finding& finding, const protocol::Port& port) {
  if (finding.outcome == Finding::Outcome::not_on) {
    return "\nIt tells its model only while it is on: switch it on, wait for the picture, and "
           "probe again.";
  }
  if (finding.candidates.empty()) {
    return "";
  }
  const base::Json entry{{"name", "Projector"},
                         {"model", finding.candidates.front()},
                         {"port", to_string(lasting_name(port))}};
  return fmt::format(
      "\nIt reads:\n{}{}\nRun \"sudo projector-bridge setup\", or put this in {}{}:\n\n{}",
      finding.readings, on_new_line(explain_lasting_name(port)), default_config_file,
      finding.candidates.size() > 1 ? ",\nwith the model that its label names" : "",
      config::to_yaml({{"projectors", base::Json::array({entry})}}));
}

/// Probing needs no configuration, so the default one may be missing or faulty.
std::string offer_configured_ports(const ConfigSource& source) {
  const bool is_default = source.file == default_config_file;
  std::string commands;
  try {
    for (const config::Projector& projector : source.load().projectors) {
      const std::string probe = "probe --port " + base::shell_word(to_string(projector.port));
      commands += fmt::format("\n  {}  # {}",
                              is_default ? command_line(source.file, probe) : command_line(probe),
                              projector.id);
    }
  } catch (const base::BadInput& error) {
    if (!is_default) {
      throw;
    }
    if (access(default_config_file, F_OK) == 0 || errno != ENOENT) {
      print_warning(std::string("The configured ports are not listed. ") + error.what());
    }
  }
  return commands.empty() ? "" : "To test a configured port, stop the bridge, and type:" + commands;
}

struct ProbeArguments {
  ConfigSource source;
  std::string port;
  std::string report_file;
};

int probe(const ProbeArguments& arguments) {
  if (arguments.port.empty()) {
    print(describe_serial_ports() + on_new_line(explain_by_path(protocol::list_serial_ports())) +
          "\nNothing was sent. To test the projector's port, name it after --port. For a serial "
          "server, write tcp://host:port." +
          on_new_line(offer_configured_ports(arguments.source)));
    return exit_done;
  }
  const protocol::Port port = protocol::parse_port(arguments.port);
  std::ofstream report;
  if (!arguments.report_file.empty()) {
    // This finds a wrong path at once, and keeps an earlier report until there is a new one.
    report.open(arguments.report_file, std::ios::app);
    if (!report) {
      throw base::BadInput(
          fmt::format("Cannot write {}: {}.", arguments.report_file, std::strerror(errno)));
    }
  }
  protocol::Prober prober(port);
  const Finding finding = examine(prober, port);
  const std::string text =
      fmt::format("projector-bridge {}, probe of {}\n\n{}{}", base::version(), to_string(port),
                  finding.text, details_and_next_step(finding, port));
  print(text);
  if (const std::string obstacle = why_service_cannot_open(port); !obstacle.empty()) {
    print_warning(obstacle);
  }
  if (report.is_open()) {
    report = std::ofstream(arguments.report_file);
    report << text << "\n\nTranscript (> sent, < received):\n" << prober.transcript() << std::flush;
    if (!report) {
      throw std::runtime_error("Could not write all of " + arguments.report_file + ".");
    }
    print_error("Saved the report as " + arguments.report_file + ".");
  }
  return finding.projector_answers() ? exit_done : exit_failed;
}

}  // namespace

Subcommand probe_command() {
  const auto arguments = std::make_shared<ProbeArguments>();
  return {
      .name = "probe",
      .summary = "Test the cable and find the model, without changing anything",
      .options =
          {config_option(arguments->source.file),
           Option{"--port", &arguments->port,
                  "The serial device or tcp://host:port to test; leave it out to list the ports",
                  "PORT"}
               .excluding({"--config"}),
           Option{"--report", &arguments->report_file,
                  "Save the findings and every request and reply in this file, for a bug report",
                  "FILE"}
               .needing("--port")},
      .examples = {"probe", "probe --port /dev/ttyUSB0 --report report.txt"},
      .if_extra_word = "Put --port before the port.",
      .run = [arguments] { return probe(*arguments); }};
}

}  // namespace cli
