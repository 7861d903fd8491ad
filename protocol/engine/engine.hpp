#pragma once

#include "protocol/engine/command_queue.hpp"
#include "protocol/engine/jobs/job.hpp"
#include "protocol/engine/observer.hpp"

namespace protocol {

struct Counters {
  std::uint64_t requests = 0;
  std::uint64_t timeouts = 0;
  std::uint64_t noisy_replies = 0;
  std::array<std::uint64_t, 6> results{};  ///< by Status
  Duration reply_time{};                   ///< a moving average
};

/// Runs one projector: takes commands, and decides whose turn it is on the line. It does no I/O
/// and reads no clock. After any event, call `advance` and then wait until `next_deadline`.
class Engine {
 public:
  /// Called from within the engine, so neither may call back into it.
  struct Outputs {
    Line::Transmit transmit;
    std::function<void(const Result&)> result;
  };

  Engine(const Model& model, const Timings& timings, Outputs outputs);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  void link_opened(Time now);
  /// Commands wait while the link is opened anew.
  void link_reopening(Time now);
  /// Fails every command with this reason, until the link opens.
  void link_lost(const std::string& reason, Time now);
  void receive(ByteView bytes, Time now) { line_.receive(bytes, now); }

  /// Each command leads to exactly one result.
  void submit(Command command, Time now);
  /// Reads one setting now, or all if it is null.
  void refresh(const Setting* setting, Time now);
  /// Sets a value from before a restart, unless it has been read since.
  void restore(const Setting& setting, const Value& value);

  /// For the counters: a command was rejected before it got here.
  void count_rejection() { ++counters_.results[static_cast<std::size_t>(Status::rejected)]; }
  /// Sends nothing new before this time, as when another engine has just left the line.
  void keep_quiet_until(Time when) { line_.keep_quiet_until(when); }

  void advance(Time now);
  Time next_deadline(Time now) const;

  const State& state() const { return observer_.state(); }
  const Presence& presence() const { return observer_.presence(); }
  const Dialect& dialect() const { return dialect_; }
  const Counters& counters() const { return counters_; }
  bool online() const { return state().phase() != Phase::unknown; }
  bool refreshing() const { return observer_.wants_any(); }
  std::size_t pending_commands() const { return queue_.size() + (running_ ? 1 : 0); }
  bool awaits_reply() const { return line_.awaits_reply(); }
  Time quiet_until() const { return line_.quiet_until(); }
  bool handling_secret(Time now) const { return line_.handling_secret(now); }

 private:
  enum class LinkState { opening, open, lost };
  struct Running {
    CommandQueue::Entry entry;
    std::unique_ptr<Job> job;
    std::optional<Ask> ask;  ///< nothing while its request is on the wire
  };
  struct Wait {};
  struct Go {};

  std::variant<Go, Wait, Done> admit(const Command& command) const;
  bool head_may_go();
  void on_reply(const Reply& reply, Time now);
  void take_step(Step step, Time now);
  void dispatch(Time now);
  bool send(const Request& request, bool for_job, Time now);
  void report_superseded(const std::vector<Command>& commands);
  void report(const Command& command, Done done);

  Timings timings_;
  Outputs outputs_;
  Dialect dialect_;
  Line line_;
  Observer observer_;
  JobContext job_context_;
  CommandQueue queue_;
  std::optional<Running> running_;
  LinkState link_ = LinkState::opening;
  std::string link_failure_;
  bool job_on_wire_ = false;  ///< whose request went out last
  Counters counters_;
};

}  // namespace protocol
