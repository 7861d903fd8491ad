// `get` and `set`: one operation through the engine, without a broker.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "bridge/cli/commands.hpp"
#include "bridge/cli/console.hpp"
#include "bridge/payloads.hpp"
#include "bridge/requests.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/io/projector.hpp"
#include "protocol/model/value_json.hpp"

namespace bridge::cli {
namespace {

using namespace std::chrono_literals;
using protocol::Phase;

config::Projector configure(const Arguments& arguments) {
  config::Environment environment = config::Environment::of_process();
  std::erase_if(environment.variables, [](const auto& variable) {
    return !variable.first.starts_with("PROJECTOR_BRIDGE_TIMINGS_");
  });
  return config::load_flags(arguments.projector, environment).projectors.front();
}

/// Runs a projector until the caller has seen enough, and shows what it is waiting for.
class Visit {
 public:
  Visit(const config::Projector& config, bool trace)
      : ticker_(loop_, [this] { tick(); }),
        projector_(loop_, config.model, config.port, config.timings,
                   {.changed = [this] { stop_if_done(); },
                    .result =
                        [this](const protocol::Result& arrived) {
                          result_ = arrived;
                          stop_if_done();
                        },
                    .trace =
                        [](std::string_view direction, const std::string& bytes) {
                          print_error(fmt::format("{} {}", direction, bytes));
                        }}) {
    projector_.set_tracing(trace);
  }

  void run_until(std::function<bool()> done) {
    done_ = std::move(done);
    ticker_.after(1s);
    loop_.run();
    progress_.clear();
  }

  protocol::Projector& projector() { return projector_; }
  const std::optional<protocol::Result>& result() const { return result_; }

 private:
  void stop_if_done() {
    finished_ = finished_ || (done_ && done_());
    if (!finished_) {
      return;
    }
    // The next program to open the port must not meet a reply to us.
    projector_.keep_quiet_until(protocol::never);
    if (!projector_.engine().awaits_reply()) {
      loop_.stop();
    }
  }

  void tick() {
    const Phase phase = projector_.engine().state().phase();
    progress_.show(fmt::format("Waiting for {}: {} s",
                               phase == Phase::warming_up ? "warm-up"
                               : phase == Phase::cooling  ? "cooling"
                                                          : "the projector",
                               ++seconds_));
    ticker_.after(1s);
  }

  protocol::EventLoop loop_;
  protocol::Timer ticker_;
  Progress progress_;
  std::function<bool()> done_;
  std::optional<protocol::Result> result_;
  int seconds_ = 0;
  bool finished_ = false;
  protocol::Projector projector_;
};

std::string table_of(const protocol::Model& model, const protocol::State& state) {
  std::vector<std::vector<std::string>> rows{{"SETTING", "VALUE"}};
  for (const protocol::Setting& setting : model.settings) {
    const protocol::Value& value = state.value(setting);
    if (setting.read) {
      rows.push_back({setting.name, protocol::is_known(value)
                                        ? protocol::to_text(value) + " " + setting.unit
                                        : "-"});
    }
  }
  return format_table(rows);
}

}  // namespace

int get(const Arguments& arguments) {
  const config::Projector config = configure(arguments);
  const protocol::Setting* setting =
      arguments.name.empty() ? nullptr : &config.model->at(arguments.name);
  if (setting != nullptr && !setting->read) {
    throw protocol::BadInput(
        fmt::format("The {} cannot read {}.", config.model->name, setting->name));
  }

  Visit visit(config, arguments.trace);
  const protocol::Engine& engine = visit.projector().engine();
  const auto is_known = [&] {
    return setting != nullptr && protocol::is_known(engine.state().value(*setting));
  };
  visit.run_until([&] {
    return !visit.projector().problem().empty() || is_known() ||
           (engine.online() && !engine.refreshing());
  });
  if (!engine.online()) {
    throw std::runtime_error(visit.projector().problem());
  }
  if (setting == nullptr) {
    print(arguments.json ? state_payload(*config.model, engine.state())
                         : table_of(*config.model, engine.state()));
    return exit_done;
  }
  const protocol::Value& value = engine.state().value(*setting);
  print(arguments.json ? protocol::dump_json({{setting->name, protocol::to_json(value)}})
                       : protocol::to_text(value));
  if (is_known()) {
    return exit_done;
  }
  print_error(
      engine.state().phase() != Phase::on
          ? fmt::format("The projector is not on, so it does not tell its {}.", setting->name)
          : fmt::format("The projector gives no value for {} on this input or firmware.",
                        setting->name));
  return exit_failed;
}

int set(const Arguments& arguments) {
  const config::Projector config = configure(arguments);
  const protocol::Setting* setting = config.model->find(arguments.name);
  const bool is_action = setting != nullptr && setting->type == protocol::Type::action;
  Requests requests =
      parse_set(config, arguments.name, arguments.value.value_or(is_action ? "PRESS" : ""));
  protocol::Result result;
  if (requests.commands.empty()) {
    result = requests.rejections.front();
  } else {
    Visit visit(config, arguments.trace);
    visit.projector().submit(std::move(requests.commands));
    visit.run_until([&] { return visit.result().has_value(); });
    result = *visit.result();
  }

  if (arguments.json) {
    print(result_payload(result));
  } else if (result.status == protocol::Status::ok) {
    print(result.reply.empty() ? "ok" : protocol::to_hex(result.reply));
  } else {
    print_error(fmt::format("{}: {}", to_string(result.status), result.error));
  }
  return result.status == protocol::Status::ok         ? exit_done
         : result.status == protocol::Status::rejected ? exit_bad_usage
                                                       : exit_failed;
}

}  // namespace bridge::cli
