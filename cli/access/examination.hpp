#pragma once

#include "protocol/io/prober.hpp"

namespace cli {

constexpr std::string_view short_status_advice =
    "Its status is a bare byte, as on the MP series. If its label names a model outside that "
    "series,\nit needs a model file with short_replies, which the manual describes under \"Model "
    "files\".";

struct Finding {
  enum class Outcome { link_failed, silence, no_status, not_on, on, identified };

  Outcome outcome = Outcome::link_failed;
  std::string text;  ///< for the user: what was found, and what to check
  /// Once it is identified: the built-in models that fit best, and a table of what was read.
  std::vector<std::string> candidates;
  std::string readings;
  bool has_short_status = false;

  bool projector_answers() const { return outcome >= Outcome::not_on; }
};

/// Tests the cable, and identifies a projector that is on. It only reads, and shows its progress.
Finding examine(protocol::Prober& prober, const protocol::Port& port);

/// Reads the status and nothing else, so it leaves a projector that is on unidentified.
Finding test_cable(protocol::Prober& prober, const protocol::Port& port);

/// The name that survives replugging, if the device has one.
std::string stable_name(const protocol::Port& port);

/// This machine's serial ports as a paragraph, or what to do if there are none.
std::string describe_serial_ports();

}  // namespace cli
