// One operation through the engine, without a broker.
#include <fmt/core.h>

#include "cli/access/access.hpp"
#include "cli/terminal/console.hpp"
#include "protocol/io/projector.hpp"
#include "protocol/io/real_runtime.hpp"
#include "protocol/model/identify.hpp"

namespace cli {
namespace {

using namespace std::chrono_literals;
using protocol::Phase;

/// No other command can follow on this port, and a person is waiting to hear of a dead link.
protocol::Timings without_waits(protocol::Timings timings) {
  timings.scene_wait = timings.power_wait = {};
  return timings;
}

/// Runs a projector until the caller has seen enough, and shows what it is waiting for.
class Visit {
 public:
  Visit(
      const config::Projector& config, bool trace,
      std::function<void(const protocol::Result&)> on_result = [](const protocol::Result&) {})
      : status_(config.model->status()),
        on_result_(std::move(on_result)),
        ticker_(loop_, [this] { tick(); }),
        projector_(runtime_, config.model, config.port, without_waits(config.timings),
                   {.changed = [this] { stop_if_done(); },
                    .result =
                        [this](const protocol::Result& arrived) {
                          on_result_(arrived);
                          stop_if_done();
                        },
                    .trace =
                        [](std::string_view direction, const std::string& bytes) {
                          print_error(fmt::format("{} {}", direction, bytes));
                        }}) {
    projector_.set_tracing(trace);
    projector_.set_silent_in_standby(config.is_silent_in_standby());
  }

  void run_until(std::function<bool()> done) {
    done_ = std::move(done);
    ticker_.after(1s);
    loop_.run();
    Progress::clear();
  }

  protocol::Projector& projector() { return projector_; }

 private:
  void stop_if_done() {
    finished_ = finished_ || (done_ && done_());
    if (!finished_) {
      return;
    }
    // The next program to open the port must not meet a reply to us.
    projector_.keep_quiet_until(base::never);
    if (!projector_.engine().awaits_reply()) {
      loop_.stop();
    }
  }

  void tick() {
    progress_.show(describe_wait(projector_.engine().state().value(status_), ++seconds_));
    stop_if_done();
    ticker_.after(1s);
  }

  const protocol::Setting& status_;
  std::function<void(const protocol::Result&)> on_result_;
  base::EventLoop loop_;
  protocol::RealRuntime runtime_{loop_};
  base::Timer ticker_;
  Progress progress_;
  std::function<bool()> done_;
  int seconds_ = 0;
  bool finished_ = false;
  protocol::Projector projector_;
};

}  // namespace

Readings read_directly(const config::Projector& projector, const protocol::Setting* setting,
                       bool trace) {
  Visit visit(projector, trace);
  const protocol::Engine& engine = visit.projector().engine();
  visit.run_until([&] {
    return !visit.projector().problem().empty() ||
           (setting != nullptr && protocol::is_known(engine.state().value(*setting))) ||
           (engine.online() && !engine.refreshing());
  });
  if (!engine.online() && !engine.state().is_known_off()) {
    throw std::runtime_error(visit.projector().problem());
  }
  Readings readings;
  for (const protocol::Setting& each : projector.model->settings) {
    readings[each.name] = engine.state().value(each);
  }
  return readings;
}

void command_directly(const config::Projector& projector, const Scene& scene, bool trace,
                      SceneListener& listener) {
  Visit visit(projector, trace,
              [&](const protocol::Result& result) { listener.on_result(result); });
  const protocol::State& state = visit.projector().engine().state();
  const auto is_done = [&] {
    return listener.is_done(
        {state.value(projector.model->power()), state.value(projector.model->status())});
  };
  visit.projector().submit(scene.commands);
  visit.run_until(
      [&] { return is_done() || (listener.has_all_results() && visit.projector().link_error()); });
  if (!is_done()) {
    throw std::runtime_error(visit.projector().problem());
  }
}

void switch_on_directly(const protocol::Port& port) {
  const config::Projector projector{
      .model = std::make_shared<const protocol::Model>(protocol::model_of_any_replies()),
      .port = port};
  std::string error;
  Visit visit(projector, false, [&](const protocol::Result& result) { error = result.error; });
  visit.projector().submit(
      {protocol::parse_command(*projector.model, projector.model->power(), "ON", {})});
  const base::Time deadline = base::Clock::now() + projector.timings.command_wait;
  const auto is_on = [&] { return visit.projector().engine().state().phase() == Phase::on; };
  visit.run_until([&] { return is_on() || !error.empty() || base::Clock::now() >= deadline; });
  if (!is_on()) {
    throw std::runtime_error(error.empty() ? "Its warm-up does not end." : error);
  }
}

}  // namespace cli
