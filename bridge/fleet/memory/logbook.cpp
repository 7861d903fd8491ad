#include "bridge/fleet/memory/logbook.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/calendar.hpp"
#include "base/log.hpp"
#include "base/text.hpp"
#include "bridge/fleet/memory/hours.hpp"

namespace bridge {
namespace {

std::string describe(const Meters& meters, const protocol::Model& model) {
  return fmt::format("{} {} hours{}", meters.hours, model.light_source(),
                     meters.total ? fmt::format(" and {} in all", *meters.total) : "");
}

}  // namespace

Logbook::Logbook(base::Scheduler& clock, Memory& memory, const config::Projector& config,
                 protocol::Projector& projector)
    : clock_(clock),
      memory_(memory),
      config_(config),
      projector_(projector),
      record_(memory.record_of(config.id)),
      power_(record_.power, clock) {}

void Logbook::add(Event event) {
  event.time = clock_.wall_time();
  event.projector = config_.id;
  memory_.store().append(std::move(event));
}

void Logbook::follow(std::size_t lessons) {
  const protocol::Engine& engine = projector_.engine();
  had_break_ = had_break_ || !engine.online();
  bool has_changed = follow_power();
  const decltype(signs_) signs{engine.target().revision(),
                               engine.refreshing(),
                               engine.lamp().knowledge(),
                               lessons,
                               config_.lamp_life,
                               config_.time_zone,
                               std::chrono::floor<std::chrono::minutes>(clock_.wall_time())};
  if (std::exchange(signs_, signs) == signs && !has_changed) {
    return;
  }
  has_changed = follow_meters() || has_changed;
  if (protocol::Recollection known = engine.recollection(); known != record_.recollection) {
    record_.recollection = std::move(known);
    has_changed = true;
  }
  if (has_changed) {
    memory_.save(config_.id);
  }
  show_own_values();
}

bool Logbook::follow_power() {
  const PowerRecord before = record_.power;
  if (auto change = power_.follow(projector_.engine(), clock_.now(), clock_.wall_time())) {
    base::log::info(std::string(base::trim(fmt::format(
        "{}: Power is {}, and the cause is {}. {}", config_.id, change->power,
        change->cause.empty() ? "unknown" : base::quote(change->cause), change->note))));
    add(std::move(*change));
  }
  return record_.power != before;
}

bool Logbook::follow_meters() {
  const protocol::Engine& engine = projector_.engine();
  const protocol::Model& model = *config_.model;
  // In the middle of a round of reads, some meters may still be those of another projector.
  const auto meters =
      engine.online() && !engine.refreshing() ? read_meters(model, engine.state()) : std::nullopt;
  if (!meters) {
    return false;
  }
  const bool had_break =
      std::exchange(had_break_, had_break_ && engine.state().phase() != protocol::Phase::on);
  if (meters == record_.hours.meters && record_.hours.read_at) {
    // This is worth no write of its own. An outage saves it, and that is when it is needed.
    if (!had_break) {
      record_.hours.read_at = clock_.wall_time();
    }
    return false;
  }
  const Meters before = record_.hours.meters.value_or(*meters);
  const MeterChange change =
      book_meters(record_.hours, *meters, config_, had_break, clock_.wall_time());
  if (change == MeterChange::new_lamp) {
    const std::string note = fmt::format(
        "The lamp was changed: its counter went from {} to {} hours.", before.hours, meters->hours);
    base::log::info(config_.id + ": " + note);
    add({.kind = "lamp_change", .note = note});
  } else if (change == MeterChange::another_projector) {
    const std::string note = fmt::format(
        "The port {} leads to another projector than before: it has {}, and the last one had {}.",
        to_string(config_.port), describe(*meters, model), describe(before, model));
    base::log::warning(fmt::format(
        "{}: {} Its hours start afresh. Unless you have replaced it, check the ports and cables.",
        config_.id, note));
    add({.kind = "another_projector", .note = note});
    projector_.forget_restored();
  }
  return true;
}

void Logbook::show_own_values() {
  using protocol::Role;
  const auto show = [this](Role role, const auto& value) {
    projector_.show(role, value ? protocol::Value(*value) : protocol::Value{});
  };
  const auto only_if = [](bool holds, const std::string& text) {
    return holds ? std::optional(text) : std::nullopt;
  };
  const PowerRecord& power = record_.power;
  show(Role::on_since, only_if(power.is_lit(), base::iso_time(power.lit_since, config_.time_zone)));
  show(Role::power_cause, only_if(!power.cause.empty(), power.cause));
  const LampFigures lamp =
      lamp_figures(config_, record_, base::iso_month(clock_.wall_time(), config_.time_zone));
  show(Role::hours_this_month, lamp.hours_in_month);
  show(Role::hours_left, lamp.hours_left);
  show(Role::lamp_due, only_if(lamp.hours_left.has_value(), lamp.hours_left == 0 ? "ON" : "OFF"));
  show(Role::lamp_changed, lamp.changed);
}

void Logbook::on_imported() {
  const auto hours = lamp_figures(config_, record_, "").hours;
  if (hours && !record_.hours.meters) {
    record_.hours.meters = {*hours};
  }
  memory_.set(config_.id, &Record::has_imported, true);
}

void Logbook::on_outage(const std::string& problem) {
  if (!record_.is_out_of_reach) {
    add({.kind = "outage", .note = problem});
    memory_.set(config_.id, &Record::is_out_of_reach, true);
  }
}

void Logbook::on_reached() {
  if (record_.is_out_of_reach) {
    add({.kind = "outage_over"});
    memory_.set(config_.id, &Record::is_out_of_reach, false);
  }
}

void Logbook::on_result(const protocol::Result& result) {
  using enum protocol::Status;
  if (result.name == config_.model->power().name && result.status != ok &&
      result.status != superseded) {
    const std::string asked = protocol::to_text(result.value);
    add({.kind = is_alert(result.reason) ? "alert" : "failed_command",
         .power = asked == "ON" || asked == "OFF" || asked == "TOGGLE" ? asked : "",
         .cause = std::string(to_string(result.reason)),
         .transaction = result.transaction,
         .note = result.error});
  }
}

}  // namespace bridge
