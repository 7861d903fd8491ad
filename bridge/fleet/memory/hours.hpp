#pragma once

#include "bridge/fleet/memory/record.hpp"
#include "config/config.hpp"
#include "protocol/engine/state.hpp"

/// The accounts of one projector's lamp or laser. docs/contributing/store.md has the rules.
namespace bridge {

/// Nothing until the projector itself has told its hours.
std::optional<Meters> read_meters(const protocol::Model& model, const protocol::State& state);

enum class MeterChange { none, new_lamp, another_projector };

/// Books new readings. `had_break` says that the projector has been out of sight since the last.
MeterChange book_meters(HoursRecord& record, const Meters& meters,
                        const config::Projector& projector, bool had_break, base::WallTime now);

/// What is unknown is empty.
struct LampFigures {
  std::optional<int> hours;
  std::optional<int> hours_left;
  std::optional<int> hours_in_month;
  std::optional<std::string> changed;  ///< the ISO date
};
LampFigures lamp_figures(const config::Projector& projector, const Record& record,
                         const std::string& month);

}  // namespace bridge
