#pragma once

#include "protocol/engine/counters.hpp"
#include "protocol/engine/jobs/job.hpp"
#include "protocol/engine/line/lag.hpp"
#include "protocol/engine/observer.hpp"
#include "protocol/engine/power/rules.hpp"
#include "protocol/engine/recollection.hpp"
#include "protocol/engine/target.hpp"

namespace protocol {

/// Runs one projector: takes commands, and decides whose turn it is on the line. It does no I/O
/// and reads no clock. After any event, call `advance` and then wait until `next_deadline`.
class Engine {
 public:
  /// Called from within the engine, so neither may call back into it.
  struct Outputs {
    Line::Transmit transmit;
    std::function<void(const Result&)> result;
  };

  /// A Power On or Power Off that the projector has accepted, or has not answered.
  struct PowerFrame {
    unsigned number = 0;  ///< counts from 1
    bool is_on = false;
    bool was_accepted = false;
    std::string transaction;  ///< these two are its command's
    std::string origin;
  };

  Engine(const Model& model, const Timings& timings, Outputs outputs);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  /// Commands that are under way go on, with the deadlines that they have.
  void set_timings(const Timings& timings, Time now);

  void link_opened(Time now);
  /// Commands wait while the link is opened anew.
  void link_reopening(Time now);
  /// Commands fail with this reason until the link opens; those with power only after a while.
  void link_lost(const std::string& reason, Time now);
  /// Fails every command at once.
  void stop(const std::string& reason, Time now);
  void receive(ByteView bytes, Time now) { line_.receive(bytes, now); }

  /// Takes the commands of one message. Each leads to exactly one result.
  void submit(std::vector<Command> scene, Time now);
  /// Gives up the commands of this origin. One whose write is on the wire goes on.
  void withdraw(std::string_view origin);
  /// Reads one setting now, or all if it is null.
  void refresh(const Setting* setting, Time now);
  /// Sets a value from before a restart, unless it has been read since. Only a persistent one goes
  /// into the state; any other may have changed meanwhile, and goes into the target alone.
  void restore(const Setting& setting, const Value& value);
  /// Takes from an earlier run what this one has not found out for itself.
  void restore(const Recollection& earlier, Time now);
  Recollection recollection() const;
  /// For when another projector turns out to be on the line: drops all that it has not shown.
  void forget_restored();
  /// Sets one of the bridge's own values.
  void show(const Setting& own, const Value& value) { observer_.state().assume(own, value); }

  /// For the counters: a command has ended without coming here.
  void count_result(Status status) { ++counters_.results.at(static_cast<std::size_t>(status)); }
  /// Sends nothing new before this time, as when another engine has just left the line.
  void keep_quiet_until(Time when) { line_.keep_quiet_until(when); }

  void advance(Time now);
  Time next_deadline(Time now) const;

  const State& state() const { return observer_.state(); }
  const Target& target() const { return target_; }
  const Presence& presence() const { return observer_.presence(); }
  power::Lamp& lamp() { return observer_.lamp(); }
  const power::Lamp& lamp() const { return observer_.lamp(); }
  const Dialect& dialect() const { return dialect_; }
  const Counters& counters() const { return counters_; }
  const PowerFrame& last_power_frame() const { return power_frame_; }
  unsigned failed_warm_ups() const { return observer_.failed_warm_ups(); }
  bool online() const { return state().phase() != Phase::unknown; }
  bool refreshing() const { return observer_.wants_any(); }
  std::size_t pending_commands() const { return waiting() + (running_ ? 1 : 0); }
  bool power_is_pending() const;
  /// Whether `link_reopening` would lose no sign of life, and cut into no command but for a read,
  /// which is sent again.
  bool may_reopen() const {
    return (!running_ || line_.awaits_reading()) && !line_.has_heard_late();
  }
  bool replies_lag() const { return lag_.persists(); }
  bool awaits_reply() const { return line_.awaits_reply(); }
  Time quiet_until() const { return line_.quiet_until(); }
  bool handling_secret(Time now) const { return line_.handling_secret(now); }

 private:
  struct Running {
    Ticket ticket;
    std::unique_ptr<Job> job;
    Ask ask;
    bool on_wire = false;
  };

  std::size_t waiting() const { return queue_.tickets().size() + burst_.held().size(); }
  bool link_is_open() const { return link_.stage == power::LinkStatus::Stage::open; }
  Target::Pending pending() const;
  power::Admission admit_head(Time now) const;
  void accept(Command command, std::uint64_t scene, Time now);
  void enqueue(Ticket ticket, Time now);
  void put_back(Ticket ticket);
  void settle(Ticket ticket, Done done);
  void end_waits(Time now);
  void make_way_for_off(Time now);
  bool head_may_go(Time now);
  void abort_exchange(Time now);
  void end_exchange(const Reply& reply, Time now);
  void on_reply(const Reply& reply, Time now);
  void show_what_is_under_way(bool write_was_accepted);
  Ticket take_running();
  void take_step(Step step, Time now);
  bool is_polls_turn(Time now) const;
  void dispatch(Time now);
  bool send(const Request& request, bool for_job, Time now);
  void report_superseded(const Ticket& ticket);
  void report(const Ticket& ticket, Done done);

  Timings timings_;
  Outputs outputs_;
  Dialect dialect_;
  Line line_;
  Lag lag_;
  Observer observer_;
  Target target_;
  JobContext job_context_;
  CommandQueue queue_;
  Burst burst_;
  std::optional<Running> running_;
  std::uint64_t tickets_issued_ = 0;
  power::LinkStatus link_;
  Time unconfirmed_off_ = long_ago;
  Time off_goes_by_ = never;
  bool job_had_last_turn_ = false;
  PowerFrame power_frame_;
  Counters counters_;
};

}  // namespace protocol
