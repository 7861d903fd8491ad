#include "protocol/engine/jobs/job.hpp"

namespace protocol {
namespace {

/// A key, an action, a password or a raw command: sent once, whatever comes back.
class PressJob final : public Job {
 public:
  using Job::Job;

  Step start(Time /*now*/) override {
    Request request{
        .value = command_.bytes, .raw = setting().type == Type::raw, .secret = command_.secret};
    if (request.raw) {
      request.code = request.value.front();
      request.value.erase(request.value.begin());
    } else if (setting().type == Type::key) {
      request.code = *setting().find_option(to_text(command_.value))->command;
    } else {
      request.code = *setting().write;
    }
    return Ask{std::move(request)};
  }

  Step resume(const Reply& reply, Time /*now*/) override {
    Done done = reply.accepted() ? Done{} : not_accepted(reply);
    if (setting().type == Type::raw) {
      done.reply = reply.bytes;
      // Some firmware repeats the value.
      if (command_.secret && done.reply.size() > 2) {
        done.reply.resize(2);
      }
    }
    return done;
  }
};

}  // namespace

std::unique_ptr<Job> make_press_job(Command& command, const JobContext& context) {
  return std::make_unique<PressJob>(command, context);
}

}  // namespace protocol
