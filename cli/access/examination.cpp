#include "cli/access/examination.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "base/text.hpp"
#include "cli/terminal/console.hpp"
#include "protocol/io/serial.hpp"
#include "protocol/model/catalogue.hpp"

namespace cli {
namespace {

using protocol::Answer;
using protocol::Reply;

using Outcome = Finding::Outcome;
using Samples = std::map<protocol::Code, protocol::Sample>;

constexpr int status_attempts = 3;

Finding link_failure(const protocol::LinkError& error, const protocol::Port& port) {
  const bool no_such_device =
      error.kind == protocol::LinkError::Kind::missing && std::holds_alternative<std::string>(port);
  return {Outcome::link_failed,
          error.message + (no_such_device ? "\n" + describe_serial_ports() : "")};
}

std::string explain_no_status(const protocol::Prober& prober, const Reply& last, bool late) {
  if (late) {
    return "Late: the projector answers, but takes more than a second.\n"
           "Check the network to the serial server, and raise timings.reply_timeout in the "
           "configuration.";
  }
  if (last.echoed && !last.noisy) {
    return "Echo: our own request came back, and no reply.\n"
           "Check for a loop-back plug or a short between pins 2 and 3, and switch off a serial "
           "server's local echo.";
  }
  if (last.answer != Answer::none && !last.noisy) {
    return "Something answers, but will not tell its status (reply " +
           protocol::to_hex(last.bytes) +
           ").\nIt may be a Dell model with other commands. Switch it on and probe again.";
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

std::string describe_documentation(const std::vector<std::string>& names) {
  std::map<protocol::Documentation, std::vector<std::string>> names_by_basis;
  for (const std::string& name : names) {
    names_by_basis[protocol::built_in_model(name)->documentation].push_back(name);
  }
  std::string text;
  for (const auto& [basis, alike] : names_by_basis) {
    text += fmt::format("The commands of {} are {}.\n", base::join(alike), to_string(basis));
  }
  return text;
}

std::string describe_model(const protocol::Identification& found) {
  const std::string& first = found.candidates.front();
  std::string text =
      protocol::built_in_model(first)->generic
          ? "Model: none that is built in, so use " + first +
                ", which has the commands that all Dells share.\n"
      : found.candidates.size() == 1
          ? "Model: its reads fit the " + first + ".\n"
          : "Model: one of " + base::join(found.candidates) +
                ". Their reads cannot tell them apart, so check the label on the projector.\n";
  if (!found.discrepancies.empty()) {
    text +=
        "The fit is not exact, so this may be old firmware or another model. Unlike our "
        "description, it:\n";
    for (const std::string& discrepancy : found.discrepancies) {
      text += "  - " + discrepancy + "\n";
    }
  }
  return text + "\n" + describe_documentation(found.candidates);
}

std::string table_of_samples(const protocol::Model& model, const Samples& samples) {
  std::vector<std::vector<std::string>> rows;
  for (const protocol::Code code : model.read_codes()) {
    const auto sample = samples.find(code);
    if (sample == samples.end() || sample->second.answer != Answer::accepted) {
      continue;
    }
    const protocol::Setting& setting = *model.read_by(code);
    const auto value = setting.decode(sample->second.reading);
    rows.push_back(
        {"  " + setting.name, value ? protocol::to_text(*value)
                                    : "? (" + protocol::to_hex(sample->second.reading) + ")"});
  }
  return format_table(rows);
}

/// Adds the `codes` that have not been read yet. False if the link has failed.
bool take_samples(protocol::Prober& prober, const std::set<protocol::Code>& codes,
                  Samples& samples) {
  Progress progress;
  const std::vector<protocol::Code> all = prober.model().read_codes();
  for (const protocol::Code code : all) {
    if (!codes.contains(code) || samples.contains(code)) {
      continue;
    }
    const protocol::Setting& setting = *prober.model().read_by(code);
    progress.show(
        fmt::format("Reading {} of {}: {}", samples.size() + 1, all.size(), setting.name));
    auto reply = prober.read(setting);
    if (reply && (reply->answer == Answer::none || reply->suspect)) {
      reply = prober.read(setting);
    }
    if (!reply) {
      return false;
    }
    samples[code] = {
        reply->answer, {reply->value().begin(), reply->value().end()}, reply->is_short};
  }
  return true;
}

bool may_reassign_codes(const protocol::Identification& found) {
  return std::any_of(found.candidates.begin(), found.candidates.end(), [](const std::string& name) {
    return protocol::reassigns_codes(*protocol::built_in_model(name));
  });
}

/// Asks no more than the models that are still possible are known to take for a read.
bool take_safe_samples(protocol::Prober& prober, Samples& samples) {
  if (!take_samples(prober, protocol::reads_after_a_short_status(), samples)) {
    return false;
  }
  if (samples.at(*prober.model().status().read).is_short) {
    return true;
  }
  const std::vector<protocol::Code> all = prober.model().read_codes();
  return take_samples(prober, protocol::reads_to_ask_first(), samples) &&
         (may_reassign_codes(protocol::identify(samples)) ||
          take_samples(prober, {all.begin(), all.end()}, samples));
}

Finding identify_model(protocol::Prober& prober, const protocol::Port& port) {
  Samples samples;
  if (!take_safe_samples(prober, samples)) {
    return link_failure(*prober.link_error(), port);
  }
  const protocol::Identification found = protocol::identify(samples);
  const std::string echo =
      prober.dialect().echoes ? "The cable echoes each request, which does no harm.\n" : "";
  const bool has_short_status = samples.at(*prober.model().status().read).is_short;
  return {
      .outcome = Outcome::identified,
      .text = "The cable works, and the projector is on.\n" + echo + "\n" + describe_model(found) +
              (has_short_status ? std::string(short_status_advice) + "\n" : ""),
      .candidates = found.candidates,
      .readings = table_of_samples(*protocol::built_in_model(found.candidates.front()), samples),
      .has_short_status = has_short_status};
}

}  // namespace

Finding test_cable(protocol::Prober& prober, const protocol::Port& port) {
  Progress progress;
  const protocol::Setting& status = prober.model().status();
  std::optional<Reply> reply;
  bool late = false;
  // After a lost reply, it takes more tries to tell a fresh one from a late one.
  for (int attempt = 1; attempt <= (late ? 2 : 1) * status_attempts; ++attempt) {
    progress.show(fmt::format("Asking for the status, attempt {}", attempt));
    reply = prober.read(status);
    if (!reply) {
      return link_failure(*prober.link_error(), port);
    }
    late = late || reply->late;
    // Other bytes can look like a reply, but hardly like one of the five statuses too.
    if (const auto phase = reply->accepted() ? status.decode(reply->value()) : std::nullopt) {
      return {
          .outcome = *phase == protocol::Value("on") ? Outcome::on : Outcome::not_on,
          .text = "The cable works. The projector's status is " + protocol::to_text(*phase) + ".",
          .has_short_status = reply->is_short};
    }
  }
  return {prober.bytes_received() == 0 ? Outcome::silence : Outcome::no_status,
          explain_no_status(prober, *reply, late)};
}

Finding examine(protocol::Prober& prober, const protocol::Port& port) {
  Finding finding = test_cable(prober, port);
  return finding.outcome == Outcome::on ? identify_model(prober, port) : finding;
}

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

std::string describe_serial_ports() {
  std::string ports;
  for (const std::string& name : protocol::list_serial_ports()) {
    ports += "\n  " + name;
  }
  return ports.empty() ? "This machine has no serial ports. \"dmesg\" shows whether a USB adapter "
                         "was noticed."
                       : "The serial ports on this machine are:" + ports;
}

}  // namespace cli
