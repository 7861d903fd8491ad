#pragma once

#include <memory>

#include "protocol/engine/command.hpp"
#include "protocol/engine/line.hpp"
#include "protocol/engine/power/lamp.hpp"
#include "protocol/engine/state.hpp"

namespace protocol {

/// Sends a request. Polls may go first.
struct Ask {
  Request request;
  Time not_before = long_ago;
  bool urgent = false;     ///< nothing may come between the last reply and this
  bool gives_way = false;  ///< the job only waits, so a later command may supersede it
};

/// The phase has changed, and the command must wait in the queue after all.
struct Postpone {};

using Step = std::variant<Ask, Done, Postpone>;

struct JobContext {
  const Model& model;
  const Timings& timings;
  Presence& presence;
  State& state;
  power::Lamp& lamp;
  Dialect& dialect;
};

/// Carries out one command: a reply and the time go in, the next step comes out.
class Job {
 public:
  /// The job resolves a relative `command`, which outlives it.
  Job(Command& command, const JobContext& context) : command_(command), context_(context) {}
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  virtual ~Job() = default;

  virtual Step start(Time now) = 0;
  virtual Step resume(const Reply& reply, Time now) = 0;
  /// Whether a power OFF may cut it short between two requests.
  virtual bool yields_to_off() const { return true; }

 protected:
  const Setting& setting() const { return *command_.setting; }
  Ask read_now() const { return {Request::read(setting()), long_ago, true}; }
  Ask read_soon(Time now) const;
  /// The result for a request that the projector did not accept.
  Done not_accepted(const Reply& reply) const;

  Command& command_;
  const JobContext& context_;
};

std::unique_ptr<Job> make_job(Command& command, const JobContext& context, Time arrived);

std::unique_ptr<Job> make_power_job(Command& command, const JobContext& context, Time arrived);
std::unique_ptr<Job> make_write_job(Command& command, const JobContext& context);
std::unique_ptr<Job> make_step_job(Command& command, const JobContext& context);
std::unique_ptr<Job> make_press_job(Command& command, const JobContext& context);

}  // namespace protocol
