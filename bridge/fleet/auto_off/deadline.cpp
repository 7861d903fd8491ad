#include "bridge/fleet/auto_off/deadline.hpp"

namespace bridge {

std::optional<Deadline> off_at(const config::AutoOff& rules, const base::TimeZone& zone,
                               const Burn& burn) {
  std::optional<Deadline> earliest;
  const auto consider = [&earliest](base::WallTime time, std::string_view rule) {
    if (!earliest || time < earliest->time) {
      earliest = {time, rule};
    }
  };
  if (const auto time = rules.at.first_after(burn.lit_since, zone)) {
    consider(std::max(*time, burn.at_not_before.value_or(*time)), "at");
  }
  if (rules.after) {
    consider(burn.lit_since + *rules.after, "after");
  }
  if (rules.no_signal && burn.signal_lost) {
    consider(*burn.signal_lost + *rules.no_signal, "no_signal");
  }
  if (earliest && burn.kept_until) {
    earliest->time = std::max(earliest->time, *burn.kept_until);
  }
  return earliest;
}

}  // namespace bridge
