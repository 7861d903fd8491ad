#include "protocol/engine/engine.hpp"

#include <fmt/core.h>

#include "protocol/text/text.hpp"

namespace protocol {
namespace {

/// Commands go first, but a poll that has waited this long gets every other turn.
constexpr Duration poll_patience = std::chrono::milliseconds(150);

}  // namespace

Engine::Engine(const Model& model, const Timings& timings, Outputs outputs)
    : timings_(timings),
      outputs_(std::move(outputs)),
      line_(model, timings_, dialect_, outputs_.transmit),
      observer_(model, timings_, dialect_),
      job_context_{model, timings_, observer_.presence(), observer_.state(), dialect_} {}

void Engine::link_opened(Time now) {
  link_ = LinkState::open;
  observer_.link_opened(now);
}

void Engine::link_reopening(Time now) {
  link_ = LinkState::opening;
  line_.abort(now);
}

void Engine::link_lost(const std::string& reason, Time now) {
  link_ = LinkState::lost;
  link_failure_ = reason;
  line_.abort(now);
  observer_.link_lost();
  if (running_) {
    take_step(Done{Status::failed, reason}, now);
  }
}

void Engine::submit(Command command, Time now) {
  if (!queue_.has_room_for(command)) {
    report(command, {Status::rejected, fmt::format("The queue is full: {} commands are waiting.",
                                                   CommandQueue::capacity)});
    return;
  }
  report_superseded(queue_.push({std::move(command), now + timings_.command_wait}));
}

void Engine::report_superseded(const std::vector<Command>& commands) {
  for (const Command& command : commands) {
    report(command,
           {Status::superseded, "A later command for " + command.setting->name + " replaced it."});
  }
}

void Engine::refresh(const Setting* setting, Time now) {
  if (link_ != LinkState::lost) {
    observer_.want(setting, now);
  }
}

void Engine::restore(const Setting& setting, const Value& value) {
  if (!is_known(state().value(setting))) {
    observer_.state().assume(setting, value);
  }
}

void Engine::advance(Time now) {
  if (const auto reply = line_.poll(now)) {
    on_reply(*reply, now);
  }
  for (Command& command : queue_.take_expired(now)) {
    const Phase phase = state().phase();
    // Slow commands ahead of it must not keep a lamp burning all night.
    if (command.is_power() && command.value == Value("OFF") && phase == Phase::on) {
      report_superseded(queue_.put_back({std::move(command), now + timings_.command_wait}));
      continue;
    }
    report(command, {Status::expired,
                     fmt::format("It waited {} for {}.", format_duration(timings_.command_wait),
                                 phase == Phase::warming_up ? "warm-up to end"
                                 : phase == Phase::cooling  ? "cooling to end"
                                                            : "its turn")});
  }
  dispatch(now);
}

void Engine::on_reply(const Reply& reply, Time now) {
  ++counters_.requests;
  counters_.noisy_replies += reply.noisy ? 1 : 0;
  if (reply.answer == Answer::none) {
    ++counters_.timeouts;
  } else {
    Duration& average = counters_.reply_time;
    average += (reply.took - average) / (average == Duration{} ? 1 : 8);
  }
  observer_.on_reply(reply, !job_on_wire_, running_.has_value(), now);
  if (running_ && job_on_wire_) {
    take_step(running_->job->resume(reply, now), now);
  }
  if (running_ && presence().silent()) {
    const Command& command = running_->entry.command;
    if (!command.is_power()) {
      take_step(Done{Status::failed, presence().diagnosis()}, now);
    }
  }
}

void Engine::take_step(Step step, Time now) {
  if (Ask* ask = std::get_if<Ask>(&step)) {
    running_->ask = std::move(*ask);
    return;
  }
  CommandQueue::Entry entry = std::move(running_->entry);
  running_.reset();
  if (Done* done = std::get_if<Done>(&step)) {
    observer_.on_finished(entry.command, done->status, now);
    report(entry.command, std::move(*done));
  } else {
    report_superseded(queue_.put_back(std::move(entry)));
  }
}

std::variant<Engine::Go, Engine::Wait, Done> Engine::admit(const Command& command) const {
  if (link_ == LinkState::lost) {
    return Done{Status::failed, link_failure_};
  }
  if (link_ == LinkState::opening) {
    return Wait{};
  }
  const Phase phase = state().phase();
  if (command.is_power()) {
    const bool blocked = (phase == Phase::warming_up && command.value != Value("ON")) ||
                         (phase == Phase::cooling && command.value != Value("OFF"));
    if (blocked) {
      return Wait{};
    }
    return Go{};
  }
  if (presence().silent() && state().value(job_context_.model.at("power")) != Value("OFF")) {
    return Done{Status::failed, presence().diagnosis()};
  }
  if (presence().silent() || (is_off(phase) && command.setting->type != Type::raw)) {
    return Done{Status::refused,
                "The projector is off. Switch it on first, or send power and settings together as "
                "one JSON scene."};
  }
  if (phase == Phase::warming_up || phase == Phase::unknown) {
    return Wait{};
  }
  return Go{};
}

/// Settles the commands at the head of the queue that cannot be sent at all.
bool Engine::head_may_go() {
  while (!queue_.empty()) {
    auto verdict = admit(queue_.front());
    Done* done = std::get_if<Done>(&verdict);
    if (done == nullptr) {
      return std::holds_alternative<Go>(verdict);
    }
    report(queue_.pop().command, std::move(*done));
  }
  return false;
}

void Engine::dispatch(Time now) {
  // A command stays in the queue, where it can be superseded, until the line is free for it.
  while (!running_ && head_may_go() && line_.ready(now)) {
    if (job_on_wire_ && observer_.next_poll(now).due <= now - poll_patience) {
      break;
    }
    running_.emplace(Running{queue_.pop()});
    running_->job = make_job(running_->entry.command, job_context_);
    take_step(running_->job->start(now), now);
  }
  if (link_ != LinkState::open || !line_.ready(now)) {
    return;
  }

  const Poller::Poll poll = observer_.next_poll(now);
  if (running_ && running_->ask->not_before <= now) {
    const bool polls_turn =
        job_on_wire_ && poll.due <= now - poll_patience && !running_->ask->urgent;
    if (!polls_turn && send(running_->ask->request, true, now)) {
      return;
    }
  }
  if (poll.due <= now) {
    send(Request::read(*poll.setting), false, now);
  }
}

/// Sends the request, or the fence that it needs first. False if neither can go yet.
bool Engine::send(const Request& request, bool for_job, Time now) {
  // A power command is judged by the status, not by its reply, so it needs no fence.
  const bool judged_later = for_job && !request.is_read() && running_->entry.command.is_power();
  if (!judged_later && line_.owed().needs_fence(request, now)) {
    if (const Setting* fence = observer_.fence(line_.owed(), now)) {
      job_on_wire_ = false;
      line_.send(Request::read(*fence), now);
      return true;
    }
    if (!request.is_read()) {
      return false;
    }
  }
  job_on_wire_ = for_job;
  line_.send(request, now);
  if (for_job) {
    running_->ask.reset();
  }
  return true;
}

Time Engine::next_deadline(Time now) const {
  Time next = std::min(queue_.next_deadline(), line_.next_deadline(now));
  if (link_ != LinkState::open || !line_.ready(now)) {
    return next;
  }
  if (running_ && running_->ask->not_before > now) {
    next = std::min(next, running_->ask->not_before);
  }
  return std::min(next, observer_.next_poll(now).due);
}

void Engine::report(const Command& command, Done done) {
  ++counters_.results.at(static_cast<std::size_t>(done.status));
  outputs_.result({command.setting->name, command.value, done.status, std::move(done.error),
                   command.transaction, std::move(done.reply)});
}

}  // namespace protocol
