#include "protocol/engine/jobs/job.hpp"

namespace protocol {

Ask Job::read_soon(Time now) const {
  return {Request::read(setting()), now + std::chrono::milliseconds(150)};
}

Done Job::not_accepted(const Reply& reply) const {
  switch (reply.answer) {
    case Answer::refused:
      return Done::because(Reason::not_possible,
                           "The projector refused " + setting().name +
                               ": it is not possible in its present state or on this input.");
    case Answer::unknown_command:
      return Done::because(
          Reason::unsupported,
          "The projector's firmware does not know this command for " + setting().name + ".");
    default:
      return Done::because(
          Reason::unconfirmed,
          "The projector did not answer, so it may or may not have acted. The command was not "
          "repeated.");
  }
}

std::unique_ptr<Job> make_job(Command& command, const JobContext& context, Time arrived) {
  if (command.is_power()) {
    return make_power_job(command, context, arrived);
  }
  if (!command.setting->has_state()) {
    return make_press_job(command, context);
  }
  return command.setting->stepped() ? make_step_job(command, context)
                                    : make_write_job(command, context);
}

}  // namespace protocol
