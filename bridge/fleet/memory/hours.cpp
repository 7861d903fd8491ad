#include "bridge/fleet/memory/hours.hpp"

#include <utility>

#include "base/calendar.hpp"

namespace bridge {
namespace {

constexpr std::size_t most_months = 60;
/// By this much, a counter may outrun our clock, which may have been wrong.
constexpr int hours_of_slack = 48;
/// A projector that loses its mains may forget the last hour or two.
constexpr int most_forgotten_hours = 2;

std::optional<int> number_in(const protocol::Value& value) {
  const int* number = std::get_if<int>(&value);
  return number != nullptr ? std::optional(*number) : std::nullopt;
}

/// `most` is the most that one projector can have burned between the two readings.
bool is_another_projector(const Meters& before, const Meters& now, const protocol::Model& model,
                          std::int64_t most) {
  const auto fits = [most](int rise) { return rise >= -most_forgotten_hours && rise <= most; };
  if (before.total && now.total) {
    return !fits(*now.total - *before.total) || now.hours - before.hours > most;
  }
  const bool has_other_firmware =
      !before.firmware.empty() && !now.firmware.empty() && before.firmware != now.firmware;
  const bool may_have_new_lamp = !model.has_laser && !has_other_firmware && now.hours <= most;
  return !fits(now.hours - before.hours) && !may_have_new_lamp;
}

}  // namespace

std::optional<Meters> read_meters(const protocol::Model& model, const protocol::State& state) {
  const auto reading_of = [&state](const protocol::Setting* setting) {
    const bool was_read = setting != nullptr && setting->read && state.has_reading(*setting->read);
    return was_read ? state.value(*setting) : protocol::Value{};
  };
  const protocol::Setting* counter = model.with_role(protocol::Role::hours);
  const protocol::Setting* total = model.find("operating_hours");
  const protocol::Value firmware = reading_of(model.with_role(protocol::Role::firmware));
  const auto hours = number_in(reading_of(counter));
  if (!hours) {
    return std::nullopt;
  }
  return Meters{*hours, total != counter ? number_in(reading_of(total)) : std::nullopt,
                protocol::is_known(firmware) ? protocol::to_text(firmware) : ""};
}

MeterChange book_meters(HoursRecord& record, const Meters& meters,
                        const config::Projector& projector, bool had_break, base::WallTime now) {
  const protocol::Model& model = *projector.model;
  Meters before = std::exchange(record.meters, meters).value_or(meters);
  // Imported hours are of an unknown age, so only a drop says anything.
  if (!record.read_at) {
    before.hours = std::max(before.hours, meters.hours);
  }
  const std::int64_t elapsed =
      (now - std::exchange(record.read_at, now).value_or(now)) / std::chrono::hours(1);
  const std::int64_t most = std::max<std::int64_t>(elapsed, 0) + hours_of_slack;
  int burned = meters.hours - before.hours;
  MeterChange change = MeterChange::none;
  if (had_break && is_another_projector(before, meters, model, most)) {
    change = MeterChange::another_projector;
    record.lamp_changed.reset();
    burned = 0;
  } else if (!model.has_laser && burned < (meters.hours == 0 ? 0 : -most_forgotten_hours)) {
    change = MeterChange::new_lamp;
    record.lamp_changed = now;
    burned = meters.hours;
  }
  record.by_month[base::iso_month(now, projector.time_zone)] +=
      burned > 0 && burned <= most ? burned : 0;
  if (record.by_month.size() > most_months) {
    record.by_month.erase(record.by_month.begin());
  }
  return change;
}

LampFigures lamp_figures(const config::Projector& projector, const Record& record,
                         const std::string& month) {
  LampFigures figures;
  const protocol::Setting* counter = projector.model->with_role(protocol::Role::hours);
  const auto& values = record.recollection.values;
  if (counter != nullptr && record.model == projector.model->name &&
      values.contains(counter->name)) {
    figures.hours = number_in(values.at(counter->name));
  }
  if (figures.hours && projector.lamp_life) {
    figures.hours_left = std::max(*projector.lamp_life - *figures.hours, 0);
  }
  // Nothing is known of a month before the first reading.
  if (const auto& months = record.hours.by_month; months.upper_bound(month) != months.begin()) {
    figures.hours_in_month = months.contains(month) ? months.at(month) : 0;
  }
  if (record.hours.lamp_changed && !projector.model->has_laser) {
    figures.changed = base::iso_date(*record.hours.lamp_changed, projector.time_zone);
  }
  return figures;
}

}  // namespace bridge
