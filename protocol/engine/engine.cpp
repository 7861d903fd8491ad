#include "protocol/engine/engine.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/text.hpp"

namespace protocol {
namespace {

using LinkStage = power::LinkStatus::Stage;

/// Commands go first, but a poll that has waited this long gets every other turn.
constexpr Duration poll_patience = std::chrono::milliseconds(150);

Done expiry(Duration waited, Phase phase) {
  return Done::because(Reason::timed_out,
                       fmt::format("It waited {} for {}.", base::format_duration(waited),
                                   phase == Phase::warming_up ? "warm-up to end"
                                   : phase == Phase::cooling  ? "cooling to end"
                                                              : "its turn"));
}

/// Whether a job that was cut off can start over. A key or a step may have acted already.
bool can_start_over(const Command& command) {
  return command.setting->has_state() && !command.setting->stepped();
}

}  // namespace

Engine::Engine(const Model& model, const Timings& timings, Outputs outputs)
    : timings_(timings),
      outputs_(std::move(outputs)),
      line_(model, timings_, dialect_, outputs_.transmit),
      observer_(model, timings_, dialect_),
      target_(model, timings_, observer_.state(), lamp()),
      job_context_{model, timings_, observer_.presence(), observer_.state(), lamp(), dialect_},
      burst_(timings_) {}

void Engine::set_timings(const Timings& timings, Time now) {
  timings_ = timings;
  observer_.set_timings(timings, now);
}

void Engine::link_opened(Time now) {
  line_.expect_banner();
  lag_ = {};
  observer_.link_opened(std::exchange(link_.stage, LinkStage::open) == LinkStage::reopening, now);
}

void Engine::link_reopening(Time now) {
  link_.stage = LinkStage::reopening;
  abort_exchange(now);
}

void Engine::link_lost(const std::string& reason, Time now) {
  link_ = {LinkStage::lost, reason, std::min(link_.failing_since, now)};
  abort_exchange(now);
  observer_.link_lost();
  if (!running_) {
    return;
  }
  const Ticket& ticket = running_->ticket;
  if (burst_.came_with_power(ticket) && can_start_over(ticket.command)) {
    put_back(take_running());
  } else {
    report(take_running(), Done::because(Reason::link_down, reason));
  }
}

void Engine::stop(const std::string& reason, Time now) {
  abort_exchange(now);
  if (running_) {
    queue_.push_front(take_running());
  }
  link_lost(reason, now);
  while (!queue_.empty()) {
    report(queue_.pop(), Done::because(Reason::stopped, reason));
  }
  for (Burst::Held& held : burst_.take_due(never, false)) {
    report(held.ticket, std::move(held.verdict));
  }
  target_.update({}, now);
}

void Engine::abort_exchange(Time now) {
  if (const auto reply = line_.abort(now)) {
    end_exchange(*reply, now);
    lamp().on_reply(*reply, now);
  }
  if (running_) {
    running_->on_wire = false;
  }
}

void Engine::submit(std::vector<Command> scene, Time now) {
  sort_as_scene(scene);
  const std::uint64_t first_ticket = tickets_issued_ + 1;
  for (Command& command : scene) {
    accept(std::move(command), first_ticket, now);
  }
}

void Engine::accept(Command command, std::uint64_t scene, Time now) {
  if (command.toggle) {
    target_.resolve_toggle(command, pending());
  }
  for (const auto& replaced :
       {burst_.take_superseded_by(command), queue_.take_superseded_by(command)}) {
    for (const Ticket& earlier : replaced) {
      report_superseded(earlier);
    }
  }
  Ticket ticket{std::move(command), ++tickets_issued_, now, now + timings_.command_wait, scene};
  // Power ON and OFF cannot pile up, as each replaces the one before.
  const bool always_fits =
      ticket.command.is_power() && (!ticket.command.toggle || !power_is_pending());
  if (waiting() >= CommandQueue::capacity && !always_fits) {
    report(ticket, Done::because(Reason::queue_full,
                                 fmt::format("The queue is full: {} commands are waiting.",
                                             CommandQueue::capacity)));
    return;
  }
  if (ticket.command.switches_off() && state().phase() == Phase::on) {
    observer_.want(&job_context_.model.status(), now);
  }
  burst_.note_arrival(ticket.command, now);
  enqueue(std::move(ticket), now);
}

void Engine::withdraw(std::string_view origin) {
  const Done withdrawn = Done::because(Reason::replaced, "It was withdrawn.");
  for (const Ticket& ticket : queue_.take_from(origin)) {
    report(ticket, withdrawn);
  }
  if (running_ && running_->ticket.command.origin == origin &&
      (!running_->on_wire || running_->ask.request.is_read())) {
    report(take_running(), withdrawn);
  }
}

/// Until the projector is on, all that waits is one scene.
void Engine::enqueue(Ticket ticket, Time now) {
  queue_.push(std::move(ticket), state().phase() == Phase::on ? now - burst_.gap() : long_ago);
}

void Engine::put_back(Ticket ticket) {
  if (queue_.has_successor_of(ticket)) {
    report_superseded(ticket);
  } else {
    queue_.push_front(std::move(ticket));
  }
}

/// Reports the outcome, unless the rest of its burst may still change it.
void Engine::settle(Ticket ticket, Done done) {
  const bool came_too_early = done.status == Status::refused ||
                              (done.status == Status::failed && !burst_.came_with_power(ticket));
  if (!came_too_early || ticket.command.is_power() || ticket.answered) {
    report(ticket, std::move(done));
  } else if (queue_.has_successor_of(ticket)) {
    report_superseded(ticket);
  } else {
    burst_.hold(std::move(ticket), std::move(done));
  }
}

bool Engine::power_is_pending() const {
  const auto is_power = [](const Ticket& ticket) { return ticket.command.is_power(); };
  return (running_ && is_power(running_->ticket)) ||
         std::any_of(queue_.tickets().begin(), queue_.tickets().end(), is_power);
}

Target::Pending Engine::pending() const {
  std::map<std::uint64_t, const Command*> by_arrival;
  if (running_) {
    by_arrival[running_->ticket.number] = &running_->ticket.command;
  }
  for (const Ticket& ticket : queue_.tickets()) {
    by_arrival[ticket.number] = &ticket.command;
  }
  for (const Burst::Held& held : burst_.held()) {
    by_arrival[held.ticket.number] = &held.ticket.command;
  }
  Target::Pending commands;
  for (const auto& [number, command] : by_arrival) {
    commands.push_back(command);
  }
  return commands;
}

void Engine::refresh(const Setting* setting, Time now) {
  if (link_.stage != LinkStage::lost) {
    observer_.want(setting, now);
  }
}

void Engine::restore(const Setting& setting, const Value& value) {
  if (!setting.persistent) {
    target_.restore(setting, value);
  } else if (!is_known(state().value(setting))) {
    observer_.state().assume(setting, value);
  }
}

void Engine::restore(const Recollection& earlier, Time now) {
  const Model& model = job_context_.model;
  lamp().restore(earlier.lamp, now);
  for (const Setting& setting : model.settings) {
    const auto found = earlier.values.find(setting.name);
    if (found != earlier.values.end() && outlasts_restart(setting)) {
      restore(setting, checked_value(setting, found->second));
    }
  }
  dialect_.framings.insert(earlier.framings.begin(), earlier.framings.end());
  // Every read is tried again whenever the projector comes on, so new firmware is noticed.
  for (const Code code : earlier.missing_reads) {
    if (model.read_by(code) != nullptr && !state().was_read(code)) {
      dialect_.missing_reads.insert(code);
    }
  }
}

Recollection Engine::recollection() const {
  Recollection known{.lamp = lamp().knowledge(),
                     .framings = dialect_.framings,
                     .missing_reads = dialect_.missing_reads};
  for (const Setting& setting : job_context_.model.settings) {
    if (outlasts_restart(setting) && is_known(target_.last_known(setting))) {
      known.values[setting.name] = target_.last_known(setting);
    }
  }
  return known;
}

void Engine::forget_restored() {
  for (const Setting& setting : job_context_.model.settings) {
    if (outlasts_restart(setting) && !(setting.read && state().has_reading(*setting.read))) {
      observer_.state().assume(setting, {});
    }
  }
  target_.forget_restored();
  dialect_.silent_in_standby = dialect_.answers_in_standby = false;
  dialect_.needs_second_power_off = false;
}

void Engine::advance(Time now) {
  if (const auto reply = line_.poll(now)) {
    on_reply(*reply, now);
  }
  lamp().update(now);
  end_waits(now);
  make_way_for_off(now);
  dispatch(now);
  target_.update(pending(), now);
}

void Engine::end_waits(Time now) {
  if (running_ && running_->ask.gives_way && queue_.has_successor_of(running_->ticket)) {
    report_superseded(take_running());
  }
  for (Ticket& ticket : queue_.take_expired(now)) {
    // Not even the slow commands of its own scene may keep a lamp burning all night.
    if (ticket.command.switches_off() && state().phase() == Phase::on) {
      ticket.deadline = now + timings_.command_wait;
      put_back(std::move(ticket));
    } else {
      report(ticket, expiry(timings_.command_wait, state().shown_phase()));
    }
  }
}

/// Commands that are in its way get a moment to finish. Only those of its own message get longer.
void Engine::make_way_for_off(Time now) {
  const Phase phase = state().phase();
  const auto off = std::ranges::find_if(queue_.tickets(), [phase](const Ticket& ticket) {
    return power::means_off(ticket.command, phase);
  });
  const bool is_queued = off != queue_.tickets().end();
  const auto running_yields = [this] {
    return running_ && !running_->on_wire && running_->job->yields_to_off();
  };
  if (is_queued && running_yields() && running_->ticket.command.is_power()) {
    report_superseded(take_running());
  }
  const bool could_go = is_queued && (phase == Phase::on || presence().silent());
  off_goes_by_ = could_go ? std::min(off_goes_by_, now + power::longest_wait_of_off) : never;
  if (now < off_goes_by_) {
    return;
  }
  const bool spares_scene = phase == Phase::on;
  const Done overtaken = Done::because(Reason::switched_off,
                                       "Power OFF went ahead of it, so it may not have been done.");
  if (running_yields() && (!spares_scene || running_->ticket.scene != off->scene)) {
    report(take_running(), overtaken);
  }
  for (const Ticket& ticket : queue_.take_ahead_of(*off, spares_scene)) {
    report(ticket, overtaken);
  }
}

void Engine::end_exchange(const Reply& reply, Time now) {
  const Model& model = job_context_.model;
  line_.keep_quiet_until(now + power::silence_after(model, reply.request));
  // By its code, as a raw command can switch the projector too.
  const bool is_on = power::is_power_on(model, reply.request);
  const bool switches = is_on || reply.request.code == model.power().options.front().command;
  if (switches && running_ && (reply.accepted() || reply.answer == Answer::none)) {
    const Command& command = running_->ticket.command;
    power_frame_ = {power_frame_.number + 1, is_on, reply.accepted(), command.transaction,
                    command.origin};
  }
}

void Engine::on_reply(const Reply& reply, Time now) {
  end_exchange(reply, now);
  counters_.count(reply);
  lag_.follow(reply);
  if (reply.accepted()) {
    link_.failing_since = never;
  }
  const bool is_jobs = running_ && std::exchange(running_->on_wire, false);
  observer_.on_reply(reply, !is_jobs, running_ ? &running_->ticket.command : nullptr, now);
  if (state().is_known_off()) {
    unconfirmed_off_ = long_ago;
  }
  if (reply.accepted()) {
    show_what_is_under_way(is_jobs && !reply.request.is_read());
  } else if (reply.answer == Answer::none &&
             power::is_power_on(job_context_.model, reply.request)) {
    // It may have been heard, so the target must not go on saying OFF.
    target_.show_commands_for(job_context_.model.power());
  }
  if (is_jobs) {
    take_step(running_->job->resume(reply, now), now);
  }
  if (running_ && presence().silent() && !running_->ticket.command.is_power()) {
    take_step(Done::because(Reason::no_answer, presence().diagnosis()), now);
  }
}

/// The state may take seconds to follow a command, and a second press in that time means "undo".
void Engine::show_what_is_under_way(bool write_was_accepted) {
  if (write_was_accepted) {
    target_.show_commands_for(*running_->ticket.command.setting);
  }
  // OFF waits a moment for the rest of its scene. Any answer since it came proves the link.
  if (std::ranges::any_of(pending(), &Command::switches_off)) {
    target_.show_commands_for(job_context_.model.power());
  }
}

Ticket Engine::take_running() {
  running_->job.reset();
  Ticket ticket = std::move(running_->ticket);
  running_.reset();
  return ticket;
}

void Engine::take_step(Step step, Time now) {
  if (Ask* ask = std::get_if<Ask>(&step)) {
    running_->ask = std::move(*ask);
    return;
  }
  Ticket ticket = take_running();
  Done* done = std::get_if<Done>(&step);
  // A status that says on does not answer an ON while a Power Off has yet to show.
  const bool is_premature = done != nullptr && done->status == Status::ok &&
                            ticket.command.switches_on() && state().phase() == Phase::on &&
                            now < unconfirmed_off_ + power::effect_patience;
  if (done == nullptr || is_premature) {
    put_back(std::move(ticket));
    return;
  }
  observer_.on_finished(ticket.command, done->status, now);
  if (ticket.command.setting->guard == Guard::factory_reset &&
      may_have_been_executed(done->status)) {
    target_.forget_restored();
  }
  // A refused setting was not executed, so another try does no harm.
  if (done->status == Status::refused && ticket.command.setting->has_state()) {
    settle(std::move(ticket), std::move(*done));
    return;
  }
  report(ticket, *done);
  if (done->status == Status::ok) {
    burst_.remember(std::move(ticket), queue_);
  }
}

power::Admission Engine::admit_head(Time now) const {
  if (running_ || queue_.empty()) {
    return power::Wait{};
  }
  return power::admit(
      queue_.tickets().front(),
      {timings_, link_, state(), presence(), burst_, unconfirmed_off_, off_goes_by_}, now);
}

/// Settles the commands at the head of the queue that cannot be sent, and those that were held.
bool Engine::head_may_go(Time now) {
  while (true) {
    for (Ticket& ticket : burst_.take_helped_by(queue_)) {
      enqueue(std::move(ticket), now);
    }
    for (Burst::Held& held : burst_.take_due(now, state().is_known_off())) {
      report(held.ticket, std::move(held.verdict));
    }
    power::Admission admission = admit_head(now);
    Done* done = std::get_if<Done>(&admission);
    if (done == nullptr) {
      return std::holds_alternative<power::Go>(admission);
    }
    settle(queue_.pop(), std::move(*done));
  }
}

bool Engine::is_polls_turn(Time now) const {
  return job_had_last_turn_ &&
         observer_.next_poll(running_.has_value(), now).due <= now - poll_patience;
}

void Engine::dispatch(Time now) {
  // A command stays in the queue, where it can be superseded, until the line is free for it.
  while (head_may_go(now) && line_.ready(now) && !is_polls_turn(now)) {
    Running& running = running_.emplace(Running{queue_.pop()});
    running.job = make_job(running.ticket.command, job_context_, running.ticket.arrived);
    take_step(running.job->start(now), now);
  }
  if (!link_is_open() || !line_.ready(now)) {
    return;
  }
  if (running_ && running_->ask.not_before <= now &&
      (running_->ask.urgent || !is_polls_turn(now)) && send(running_->ask.request, true, now)) {
    return;
  }
  if (const Poller::Poll poll = observer_.next_poll(running_.has_value(), now); poll.due <= now) {
    send(Request::read(*poll.setting), false, now);
  }
}

/// Sends the request, or the fence that it needs first. False if neither can go yet.
bool Engine::send(const Request& request, bool for_job, Time now) {
  // A power command is judged by the status, not by its reply, so it needs no fence.
  const bool judged_later = for_job && !request.is_read() && running_->ticket.command.is_power();
  if (!judged_later && line_.owed().needs_fence(request, now)) {
    if (const Setting* fence = observer_.fence(line_.owed(), now)) {
      job_had_last_turn_ = false;
      line_.send(Request::read(*fence), now);
      return true;
    }
    if (!request.is_read()) {
      return false;
    }
  }
  job_had_last_turn_ = for_job;
  line_.send(request, now);
  if (for_job) {
    running_->on_wire = true;
  }
  if (judged_later && running_->ticket.command.switches_off()) {
    unconfirmed_off_ = now;
  }
  return true;
}

Time Engine::next_deadline(Time now) const {
  Time next = std::min({queue_.next_deadline(), burst_.next_deadline(), line_.next_deadline(now),
                        target_.next_deadline(now), lamp().next_deadline()});
  if (off_goes_by_ > now) {
    next = std::min(next, off_goes_by_);
  }
  const power::Admission admission = admit_head(now);
  if (const auto* wait = std::get_if<power::Wait>(&admission)) {
    next = std::min(next, wait->until);
  }
  if (!link_is_open() || !line_.ready(now)) {
    return next;
  }
  if (running_ && running_->ask.not_before > now) {
    next = std::min(next, running_->ask.not_before);
  }
  return std::min(next, observer_.next_poll(running_.has_value(), now).due);
}

void Engine::report_superseded(const Ticket& ticket) {
  report(ticket,
         Done::because(Reason::replaced,
                       "A later command for " + ticket.command.setting->name + " replaced it."));
}

void Engine::report(const Ticket& ticket, Done done) {
  if (ticket.answered) {
    return;
  }
  count_result(done.status);
  outputs_.result(ticket.command.result(std::move(done)));
}

}  // namespace protocol
