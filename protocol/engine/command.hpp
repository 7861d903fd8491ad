#pragma once

#include "protocol/engine/result.hpp"

namespace protocol {

/// One checked wish for one setting.
struct Command {
  const Setting* setting = nullptr;
  Value value;  ///< as a result shows it: unknown for a password
  bool toggle = false;
  Bytes bytes;                ///< a password, or a raw command's code and value
  bool secret = false;        ///< `bytes` must appear nowhere
  std::string transaction;    ///< the sender's, handed back untouched
  std::optional<int> change;  ///< a number's distance from its present value
  bool change_is_rounded = false;
  std::string origin;       ///< who gave it, handed back untouched
  std::uint64_t order = 0;  ///< which of their messages it came in, handed back untouched

  bool is_power() const { return setting->role == Role::power; }
  bool switches_on() const { return is_power() && value == Value("ON"); }
  bool switches_off() const { return is_power() && value == Value("OFF"); }
  /// Whether its value depends on the present one.
  bool is_relative() const { return toggle || change; }
  /// Turns a relative command into the absolute one that it means now.
  void resolve(const Value& present);
  Result result(Done done) const;
};

/// Checks what a user typed for a setting. Throws BadInput, whose message holds no password.
Command parse_command(const Model& model, const Setting& setting, std::string_view text,
                      const Guards& allowed);

/// "0 to 20", "ON, OFF, TOGGLE" and so on.
std::string describe_values(const Setting& setting);

/// Orders the commands of one scene so that each finds the projector ready for it.
void sort_as_scene(std::vector<Command>& commands);

}  // namespace protocol
