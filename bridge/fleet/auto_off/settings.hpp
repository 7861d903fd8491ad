#pragma once

#include "bridge/fleet/memory/record.hpp"
#include "config/config.hpp"
#include "protocol/engine/command.hpp"

/// The settings that change the rules, and `keep_on`. docs/auto-off.md has their values in words.
namespace bridge {

/// The value of a rule's setting that brings the file's rule back.
inline constexpr const char* rule_of_file = "default";

/// Throws BadInput unless the command's text is a value of its setting, which is one of these.
void check_auto_off_command(const config::Projector& projector, const protocol::Command& command);

/// The file's rules, with those commands laid over them that came after the file last changed.
config::AutoOff rules_in_force(const config::Projector& projector, const RuleCommands& commands);
/// So that they stay outdated if the file is changed back.
void drop_outdated(RuleCommands& commands, const config::Projector& projector);
/// Takes a checked command for a rule, and returns the rule as it is now.
std::string change_rule(RuleCommands& commands, const config::Projector& projector,
                        const protocol::Command& command);

/// What a value of `keep_on` means at this moment; nothing ends the hold. An extension adds to
/// `planned`. Throws BadInput.
std::optional<base::WallTime> end_of_hold(const config::Projector& projector, std::string_view text,
                                          base::WallTime now,
                                          std::optional<base::WallTime> planned);

}  // namespace bridge
