#pragma once

#include "bridge/cli/commands.hpp"
#include "protocol/engine/command.hpp"

/// The two ways in which `get` and `set` reach a projector: direct.cpp opens its port, and
/// through_broker.cpp asks the running bridge. Each throws std::runtime_error if it cannot.
namespace bridge::cli {

/// By setting name. An unknown value may be missing.
using Readings = std::map<std::string, protocol::Value>;

/// A null `setting` reads them all. The status is always among the readings.
Readings read_directly(const config::Projector& projector, const protocol::Setting* setting,
                       bool trace);
Readings read_through_broker(const config::Config& config, const config::Projector& projector,
                             const protocol::Setting* setting);

protocol::Result command_directly(const config::Projector& projector, protocol::Command command,
                                  bool trace);
protocol::Result command_through_broker(const config::Config& config,
                                        const config::Projector& projector,
                                        const protocol::Setting& setting, const std::string& value);

/// Switches on a projector of any model, and waits for the picture. Returns whether it gave no
/// status until it was switched on, as a projector does that is silent in standby.
bool switch_on_directly(const protocol::Port& port);

/// Such as "Waiting for warm-up: 3 s".
std::string describe_wait(const protocol::Value& status, int seconds);

}  // namespace bridge::cli
