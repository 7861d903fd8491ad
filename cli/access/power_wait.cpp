#include "cli/access/power_wait.hpp"

#include <fmt/core.h>

#include <stdexcept>

#include "base/text.hpp"

namespace cli {

PowerWait::PowerWait(const protocol::Timings& timings, protocol::Value commanded, base::Time now)
    : commanded_(std::move(commanded)), start_(now), patience_(timings.command_wait) {}

bool PowerWait::is_over(const PowerState& state, base::Time now) const {
  if (has_settled(state)) {
    return true;
  }
  if (now < start_ + patience_) {
    return false;
  }
  throw std::runtime_error(
      fmt::format("Gave up after {} (timings.command_wait): {}.", base::format_duration(patience_),
                  protocol::is_known(state.status)
                      ? "the projector's status is still " + protocol::to_text(state.status)
                      : "the projector does not tell its status"));
}

bool PowerWait::has_settled(const PowerState& state) const {
  using protocol::Value;
  const bool is_warming_up = state.status == Value("warming_up");
  const bool is_off = state.power == Value("OFF");
  const bool has_cooled = state.status == Value("standby") || state.status == Value("power_saving");
  if (commanded_ == Value("ON")) {
    if (is_off) {
      throw std::runtime_error(
          "The projector went off again before it had warmed up. If nobody switched it off, check "
          "its lamp and temperature lights.");
    }
    return state.status == Value("on");
  }
  if (commanded_ == Value("OFF")) {
    if (is_warming_up) {
      throw std::runtime_error("The projector was switched on again.");
    }
    return has_cooled;
  }
  return has_cooled || state.status == Value("on");
}

std::string describe_wait(const protocol::Value& status, int seconds) {
  return fmt::format("Waiting for {}: {} s",
                     status == protocol::Value("warming_up") ? "warm-up"
                     : status == protocol::Value("cooling")  ? "cooling"
                                                             : "the projector",
                     seconds);
}

}  // namespace cli
