#include "bridge/fleet/unit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "protocol/model/unlisted_option.hpp"

namespace bridge {

using protocol::Phase;
using protocol::Status;

Unit::Unit(protocol::Runtime& runtime, Memory& memory, config::Projector config, Events events)
    : runtime_(runtime),
      record_(memory.record_of(config.id)),
      config_(std::move(config)),
      events_(std::move(events)),
      adapter_(runtime, memory, config_),
      projector_(runtime, config_.model, config_.port, config_.timings,
                 {.changed = [this] { on_changed(); },
                  .result = [this](const protocol::Result& result) { report(result); },
                  .trace =
                      [this](std::string_view direction, const std::string& bytes) {
                        base::log::trace(fmt::format("{}: {} {}", config_.id, direction, bytes));
                      },
                  .locate = [this] { return adapter_.locate(); }}),
      logbook_(runtime, memory, config_, projector_),
      auto_off_(runtime, memory, config_, projector_,
                {.changed = [this] { on_changed(); },
                 .result = [this](const protocol::Result& result) { report(result); }}),
      attention_(runtime, memory, config_, projector_) {
  projector_.set_silent_in_standby(config_.is_silent_in_standby());
  projector_.restore(record_.recollection);
}

void Unit::on_changed() {
  log_reachability();
  log_dialect();
  logbook_.follow(lessons_seen_);
  auto_off_.follow(logbook_.take_changes());
  const bool has_failed_warm_up =
      std::exchange(failed_warm_ups_, engine().failed_warm_ups()) != engine().failed_warm_ups();
  attention_.follow(auto_off_.is_still_on(), has_failed_warm_up);
  if (has_failed_warm_up) {
    report(warm_up_alert());
  }
  events_.changed(*this);
}

void Unit::submit(Order order) {
  std::vector<protocol::Command>& commands = order.commands;
  const std::uint64_t number = ++orders_taken_;
  if (const std::size_t results = commands.size() + order.rejections.size(); results > 0) {
    open_orders_[number] = {results,
                            std::ranges::any_of(commands, &protocol::Command::switches_off),
                            std::move(order.group_call)};
  }
  for (protocol::Result& rejection : order.rejections) {
    rejection.origin = order.origin;
    rejection.order = number;
    projector_.count_result(rejection.status);
    report(std::move(rejection));
  }
  for (protocol::Command& command : commands) {
    command.origin = order.origin;
    command.order = number;
  }
  const auto own = protocol::take_if(
      commands, [](const protocol::Command& command) { return command.setting->is_own(); });
  if (!commands.empty()) {
    projector_.submit(std::move(commands));
  }
  for (const protocol::Command& command : own) {
    auto_off_.take(command);
  }
}

void Unit::stop(const std::string& reason) {
  auto_off_.stop(reason);
  projector_.stop(reason);
  // The next run goes by the moment at which the lamp was last seen.
  logbook_.follow(lessons_seen_);
}

bool Unit::adopt(const config::Projector& config) {
  if (*config.model != *config_.model || config.port != config_.port) {
    return false;
  }
  // Commands in the queue point into the model that we have.
  auto model = config_.model;
  config_ = config;
  config_.model = std::move(model);
  projector_.set_silent_in_standby(config_.is_silent_in_standby());
  auto_off_.configure();
  projector_.set_timings(config_.timings);
  return true;
}

void Unit::inherit_from(const Unit& earlier) {
  // The new port may be another name for the same one.
  projector_.keep_quiet_until(earlier.engine().quiet_until());
  const protocol::Model& earlier_model = *earlier.config().model;
  if (earlier_model.name != config_.model->name) {
    return;
  }
  for (const protocol::Setting& setting : config_.model->settings) {
    const protocol::Setting* same = earlier_model.find(setting.name);
    if (same != nullptr && same->type == setting.type &&
        protocol::Target::is_lost_with_contact(setting)) {
      projector_.restore(setting, earlier.engine().target().last_known(*same));
    }
  }
}

void Unit::import_once(const protocol::Recollection& earlier) {
  if (!has_imported()) {
    projector_.restore(earlier);
    logbook_.on_imported();
  }
}

bool Unit::may_be_lit_unseen() const {
  return projector_.is_out_of_reach() && engine().lamp().may_be_lit();
}

Unit::News Unit::take_news() {
  const bool online = engine().online();
  const bool link_down = projector_.link_error().has_value();
  const bool silent = engine().presence().silent();
  const bool may_be_lit = may_be_lit_unseen();
  const auto lamp = engine().lamp().knowledge();
  const auto link =
      std::tie(online, link_down, silent, may_be_lit, lamp, last_error_, record_.attention,
               record_.auto_off.commands, record_.power.last_seen, config_.time_zone);
  const std::pair revisions{engine().state().revision(), engine().target().revision()};
  const News news{.values = std::exchange(reported_revisions_, revisions) != revisions,
                  .link = link != reported_link_,
                  .dialect = std::exchange(reported_lessons_, lessons_seen_) != lessons_seen_};
  if (news.link) {
    reported_link_ = link;
  }
  return news;
}

void Unit::report(protocol::Result result) {
  log_result(result);
  // A projector that is being stopped reports no change, though a Power On may just have gone out.
  logbook_.follow(lessons_seen_);
  if (is_auto_off(result.origin)) {
    // Nobody waits for these. The state shows a success, and one alert stands for all failures.
    auto_off_.on_result(result);
    return;
  }
  OpenOrder order;
  if (const auto open = open_orders_.find(result.order); open != open_orders_.end()) {
    order = open->second;
    result.is_last = --open->second.results_due == 0;
    if (result.is_last) {
      open_orders_.erase(open);
    }
  }
  logbook_.on_result(result);
  events_.result(*this, result);
  if (order.group_call) {
    const bool is_power = result.name == config_.model->power().name;
    // A room that was off already is as its scene wants it, without the other settings.
    if (order.switches_off && !is_power && result.reason == protocol::Reason::switched_off) {
      result.reason = protocol::Reason::none;
    }
    order.group_call->on_result(config_.id, result, is_power);
  }
}

void Unit::log_problem(const std::string& problem) {
  const auto& link_error = projector_.link_error();
  // Any other silence may hide a burning lamp, whatever this projector does in standby.
  const bool is_in_standby = !link_error && engine().lamp().is_silent_because_off();
  if (!is_in_standby) {
    logbook_.on_outage(problem);
    last_error_ = problem;
    outage_.report(
        link_error ? "link " + std::to_string(static_cast<int>(link_error->kind)) : "silence",
        config_.id + ": " + problem);
  } else if (!has_logged_silent_standby_) {
    logbook_.on_reached();
    const bool refuses = engine().presence().refusing_since() != base::never;
    base::log::info(fmt::format("{}: {}{}, as some models {} when they are off.", config_.id,
                                refuses ? "Refuses to tell its status" : "Silent",
                                logged_phase_ == Phase::cooling ? " since it cooled down" : "",
                                refuses ? "do" : "are"));
  }
  has_logged_silent_standby_ = is_in_standby;
  logged_phase_ = Phase::unknown;
}

void Unit::log_reachability() {
  const Phase phase = engine().state().phase();
  if (const std::string problem = projector_.problem(); !problem.empty()) {
    log_problem(problem);
  }
  if (phase == Phase::unknown || phase == logged_phase_) {
    return;
  }
  const std::string status =
      phase == Phase::unlisted ? "not one that Dell lists"
                               : protocol::to_text(engine().state().value(config_.model->status()));
  adapter_.on_answer();
  logbook_.on_reached();
  if (logged_phase_ == Phase::unknown) {
    base::log::info(fmt::format("{}: The projector answers{} on {}; its status is {}.", config_.id,
                                outage_.end() ? " again" : "", to_string(config_.port), status));
  } else {
    base::log::info(fmt::format("{}: The status is {}.", config_.id, status));
  }
  logged_phase_ = phase;
  has_logged_silent_standby_ = false;
}

void Unit::log_dialect() {
  const protocol::Dialect& dialect = engine().dialect();
  const std::size_t lessons = count_lessons(dialect);
  if (lessons == lessons_seen_) {
    return;
  }
  lessons_seen_ = lessons;
  const auto log_once = [this](const std::string& lesson) {
    if (logged_lessons_.insert(lesson).second) {
      base::log::info(config_.id + ": " + lesson);
    }
  };
  for (const auto& [code, framing] : dialect.framings) {
    log_once(fmt::format(
        "This firmware wants the framing {} for some commands; the health topic lists them.",
        to_string(framing)));
  }
  for (const protocol::Code code : dialect.missing_reads) {
    log_once(fmt::format("This firmware cannot read {}, so it is rarely asked.",
                         config_.model->read_by(code)->name));
  }
  const protocol::Model& model = *config_.model;
  for (const auto& [code, value] : dialect.unlisted_options) {
    log_once(protocol::explain_unlisted_option(model, *model.read_by(code), value));
  }
  for (const auto& [code, reading] : dialect.unlisted_readings) {
    if (model.read_by(code)->may_have_more_options()) {
      continue;
    }
    log_once(
        fmt::format("The read {:02x} gives a value that the model does not list. It shows as "
                    "unknown; the health topic has the bytes.",
                    code));
  }
}

protocol::Result Unit::warm_up_alert() const {
  return {.name = config_.model->power().name,
          .status = Status::failed,
          .error = fmt::format(
              "The projector began to warm up, and then {}. Check its lamp and temperature lights.",
              engine().online() ? "switched itself off" : "fell silent, as it does in standby"),
          .reason = protocol::Reason::warm_up_failed};
}

void Unit::log_result(const protocol::Result& result) {
  if (is_alert(result.reason)) {
    last_error_ = result.error;
    base::log::warning(config_.id + ": " + result.error);
    return;
  }
  const std::string line =
      result.status == Status::rejected
          ? fmt::format("{}: Rejected: {}", config_.id, result.error)
          : fmt::format("{}: {} {}: {}. {}", config_.id, result.name,
                        protocol::to_text(result.value), to_string(result.status), result.error);
  const bool is_power = result.name == config_.model->power().name;
  const bool went_wrong = result.status == Status::failed || result.status == Status::expired ||
                          (is_power && result.status == Status::refused);
  if (went_wrong) {
    last_error_ = result.error;
  }
  // Nobody may be listening to results at night, and a lamp that stays on is worth a line.
  if (went_wrong && is_power && is_due_for_warning(result)) {
    base::log::warning(line);
  } else {
    base::log::debug(
        fmt::format("{} It came from {}.", base::trim(line), base::quote(result.origin)));
  }
}

/// An automation that keeps trying gets one line a minute for each way in which it fails.
bool Unit::is_due_for_warning(const protocol::Result& result) {
  base::Time& due = next_power_warnings_[{result.value, result.reason}];
  if (runtime_.now() < due) {
    return false;
  }
  due = runtime_.now() + std::chrono::minutes(1);
  return true;
}

std::size_t count_lessons(const protocol::Dialect& dialect) {
  const auto shapes = std::count_if(dialect.shapes.begin(), dialect.shapes.end(),
                                    [](const auto& shape) { return shape.second.certain; });
  return static_cast<std::size_t>(shapes) + dialect.framings.size() + dialect.missing_reads.size() +
         dialect.unlisted_readings.size() + dialect.unlisted_options.size() +
         (dialect.echoes ? 1 : 0) + (dialect.needs_second_power_off ? 1 : 0) +
         (dialect.silent_in_standby ? 1 : 0);
}

}  // namespace bridge
