#pragma once

#include "protocol/engine/engine.hpp"
#include "protocol/io/link.hpp"

namespace protocol {

/// An engine on a link, which it reopens when nothing comes through in time. It does no I/O itself.
class Projector {
 public:
  struct Events {
    /// Anything about the engine may have changed. Comes before the results that it explains.
    std::function<void()> changed;
    std::function<void(const Result&)> result;
    /// Optional. Bytes on the wire as text, with passwords masked.
    std::function<void(std::string_view direction, const std::string& bytes)> trace;
    Link::Locate locate;
  };

  Projector(Runtime& runtime, std::shared_ptr<const Model> model, Port port, const Timings& timings,
            Events events);

  /// The commands enter the queue together, as one scene.
  void submit(std::vector<Command> commands);
  void refresh(const Setting* setting);
  void restore(const Setting& setting, const Value& value);
  void restore(const Recollection& earlier);
  /// These three report no change, so they may be called from `Events::changed`.
  void forget_restored() { engine_.forget_restored(); }
  void show(Role own, const Value& value);
  void withdraw(std::string_view origin);
  void set_silent_in_standby(std::optional<bool> is_silent) {
    engine_.lamp().declare_silent_in_standby(is_silent);
  }
  void set_timings(const Timings& timings);
  /// Fails every unfinished or later command with this reason, and does nothing else from then on.
  void stop(const std::string& reason);
  void keep_quiet_until(Time when) { engine_.keep_quiet_until(when); }
  void count_result(Status status) { engine_.count_result(status); }
  void set_tracing(bool tracing) { tracing_ = tracing; }

  const Engine& engine() const { return engine_; }
  const std::optional<LinkError>& link_error() const { return link_error_; }
  bool is_out_of_reach() const { return link_error_ || engine_.presence().silent(); }
  /// Why the projector is out of reach; empty if it is not, or not yet known to be.
  std::string problem() const;

 private:
  void transmit(ByteView frame, bool secret);
  void on_received(ByteView bytes);
  void advance();
  void report_results();
  void reopen_if_stuck(Duration patience);

  Runtime& runtime_;
  std::shared_ptr<const Model> model_;
  Events events_;
  Engine engine_;
  base::Timer timer_;
  Link link_;
  std::vector<Result> results_;
  std::optional<LinkError> link_error_;
  bool tracing_ = false;
  std::optional<std::string> stopped_because_;
};

}  // namespace protocol
