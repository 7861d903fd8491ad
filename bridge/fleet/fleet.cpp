#include "bridge/fleet/fleet.hpp"

namespace bridge {
namespace {

constexpr auto time_for_last_reply = std::chrono::milliseconds(200);
/// Projectors that start together also poll together, and a command would wait behind all of them.
constexpr auto gap_between_starts = std::chrono::milliseconds(1);

bool looks_the_same(const config::Projector& a, const config::Projector& b) {
  return std::tie(a.name, a.area, a.groups, a.source_names, a.allow, a.lamp_life) ==
         std::tie(b.name, b.area, b.groups, b.source_names, b.allow, b.lamp_life);
}

}  // namespace

void Fleet::apply(const std::vector<config::Projector>& projectors) {
  std::map<std::string, const config::Projector*> wanted;
  for (const config::Projector& projector : projectors) {
    wanted[projector.id] = &projector;
  }
  std::vector<std::string> outdated;
  for (const auto& [id, unit] : units_) {
    const auto found = wanted.find(id);
    const bool renamed = found != wanted.end() && !looks_the_same(*found->second, unit->config());
    if (found == wanted.end() || !unit->adopt(*found->second)) {
      outdated.push_back(id);
    } else if (renamed) {
      events_.new_or_renamed(*unit);
    }
  }
  // They close their ports at the end of this call, and their successors open theirs after it.
  Units earlier;
  for (const std::string& id : outdated) {
    earlier[id] = take(id, wanted.contains(id) ? Leaving::replaced : Leaving::removed);
  }
  memory_.configure(projectors);
  int started = 0;
  for (const config::Projector& projector : projectors) {
    std::unique_ptr<Unit>& unit = units_[projector.id];
    if (!unit) {
      unit = std::make_unique<Unit>(runtime_, memory_, projector, events_.unit);
      unit->projector_.keep_quiet_until(runtime_.now() + started++ * gap_between_starts);
      if (const auto quiet = quiet_until_.extract(to_string(projector.port))) {
        unit->projector_.keep_quiet_until(quiet.mapped());
      }
      if (earlier.contains(projector.id)) {
        unit->inherit_from(*earlier[projector.id]);
      }
      events_.new_or_renamed(*unit);
    }
    unit->projector_.set_tracing(base::log::tracing());
  }
}

void Fleet::submit(const std::string& id, Order order) { units_.at(id)->submit(std::move(order)); }

std::set<std::string> Fleet::groups() const {
  std::set<std::string> groups;
  for (const auto& [id, unit] : units_) {
    groups.emplace(config::everyone);
    groups.insert(unit->config().groups.begin(), unit->config().groups.end());
  }
  return groups;
}

std::vector<std::string> Fleet::members_of(const std::string& group) const {
  std::vector<std::string> ids;
  for (const auto& [id, unit] : units_) {
    if (unit->config().is_in(group)) {
      ids.push_back(id);
    }
  }
  return ids;
}

std::shared_ptr<GroupCall> Fleet::call(const std::string& group) const {
  return std::make_shared<GroupCall>(group, members_of(group), events_.group_answered);
}

void Fleet::refresh(const std::string& id, const protocol::Setting* setting) {
  units_.at(id)->projector_.refresh(setting);
}

std::unique_ptr<Unit> Fleet::take(const std::string& id, Leaving why) {
  Unit& unit = *units_.at(id);
  unit.stop(why == Leaving::forgotten
                ? "The projector was forgotten."
                : "The projector's configuration changed before the command was confirmed.");
  quiet_until_[to_string(unit.config().port)] =
      std::max(unit.engine().quiet_until(), runtime_.now() + time_for_last_reply);
  events_.leaving(unit, why);
  return std::move(units_.extract(id).mapped());
}

void Fleet::forget(const std::string& id) {
  std::vector<std::string> forgotten;
  for (const auto& unit : units_) {
    if (id.empty() || id == unit.first) {
      forgotten.push_back(unit.first);
    }
  }
  for (const std::string& each : forgotten) {
    base::log::warning(
        each +
        ": Forgotten on request. Remove it from the configuration, or it returns with the "
        "next reload or start.");
    take(each, Leaving::forgotten);
  }
}

base::Time Fleet::stop(const std::string& reason) {
  base::Time quiet_until = runtime_.now();
  for (const auto& [id, unit] : units_) {
    unit->stop(reason);
    quiet_until = std::max(quiet_until, unit->engine().quiet_until());
  }
  for (const auto& [port, until] : quiet_until_) {
    quiet_until = std::max(quiet_until, until);
  }
  return quiet_until;
}

}  // namespace bridge
