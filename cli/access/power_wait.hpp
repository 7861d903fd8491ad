#pragma once

#include "config/config.hpp"

namespace cli {

/// The values of a projector's `power` and `status`.
struct PowerState {
  protocol::Value power;
  protocol::Value status;
};

/// Decides when "set --wait" has waited long enough.
class PowerWait {
 public:
  /// `commanded` is the power that the command has brought about, and is unknown if it named none.
  PowerWait(const protocol::Timings& timings, protocol::Value commanded, base::Time now);

  /// Throws std::runtime_error if the projector will not get there, or takes too long.
  bool is_over(const PowerState& state, base::Time now) const;

 private:
  bool has_settled(const PowerState& state) const;

  protocol::Value commanded_;
  base::Time start_;
  base::Duration patience_;
};

/// Such as "Waiting for warm-up: 3 s".
std::string describe_wait(const protocol::Value& status, int seconds);

}  // namespace cli
