#pragma once

#include "protocol/engine/jobs/job.hpp"

namespace protocol::power {

/// The steps of switching on, or off. PowerJob reads the status, and hands it over once it is sure.
class Procedure {
 public:
  enum class Action {
    send,
    watch,  ///< read the status again shortly
    idle,   ///< the same, but a later power command may take over meanwhile
  };
  using Next = std::variant<Action, Done, Postpone>;

  Procedure() = default;
  Procedure(const Procedure&) = delete;
  Procedure& operator=(const Procedure&) = delete;
  virtual ~Procedure() = default;

  /// Whether the projector has given no status for long enough to go on without one.
  virtual bool silence_is_enough(Time now) const = 0;
  /// `Phase::unknown` stands for such a silence.
  virtual Next on_status(Phase phase, Time now) = 0;
  virtual void on_sent(Answer answer, Time now) = 0;
};

/// The result of an ON that was not worth the risk.
Done power_on_withheld(const std::string& reason);

/// Until `waits_until`, a projector that does not react may still be booting.
std::unique_ptr<Procedure> switch_on(const JobContext& context, Time waits_until);
std::unique_ptr<Procedure> switch_off(const JobContext& context, Time waits_until);

}  // namespace protocol::power
