#include "discovery/installation/plan.hpp"

#include <map>

namespace discovery {
namespace {

/// The owner may have copied an item along with its stamp. The original is the one to manage.
int likeness_to_ours(const Found& found) {
  return static_cast<int>(found.stamp.has_value()) + static_cast<int>(found.is_as_stamped());
}

Action action_for_wanted(const Item& wanted, const Found& found, std::string_view bridge_id,
                         bool force) {
  const bool is_as_wanted = checksum_of(found.item.content) == checksum_of(wanted.content);
  if (found.is_as_stamped()) {
    // A projector's items follow it to a new bridge. The others serve every bridge.
    const bool is_projectors = wanted.kind == Kind::player || wanted.kind == Kind::view;
    const bool has_moved = is_projectors && found.stamp->bridge_id != bridge_id;
    return is_as_wanted && !has_moved && !found.needs_reload ? Action::none : Action::update;
  }
  if (is_as_wanted) {
    // The owner has made the repair by hand, or has copied the very same blueprint.
    return found.stamp ? Action::update : Action::none;
  }
  return force ? Action::update : found.stamp ? Action::leave_edited : Action::leave_owners;
}

Action action_for_unwanted(const Found& found, bool force) {
  if (found.in_use) {
    return Action::leave_in_use;
  }
  return force || (found.is_as_stamped() && !found.customised) ? Action::remove
                                                               : Action::leave_edited;
}

}  // namespace

Found found_item(Kind kind, const std::string& name, base::Json content, std::string handle) {
  const std::optional<Stamp> stamp = take_stamp(kind, content);
  return {{kind, stamp ? stamp->name : name, std::move(content)}, stamp, std::move(handle)};
}

std::vector<Step> plan(const std::vector<Item>& wanted, const std::vector<Found>& found,
                       std::string_view bridge_id, bool force) {
  std::map<std::string, const Found*> unmatched;
  for (const Found& candidate : found) {
    const Found*& best = unmatched[candidate.item.name];
    if (best == nullptr || likeness_to_ours(candidate) > likeness_to_ours(*best)) {
      best = &candidate;
    }
  }
  std::vector<Step> steps;
  for (const Item& item : wanted) {
    const auto match = unmatched.extract(item.name);
    steps.push_back(match.empty() ? Step{Action::create, item}
                                  : Step{action_for_wanted(item, *match.mapped(), bridge_id, force),
                                         item, *match.mapped()});
  }
  // Removals come first, so that a new item can have the entity id of an old one.
  std::vector<Step> removals;
  for (const auto& [name, unwanted] : unmatched) {
    if (unwanted->stamp) {
      removals.push_back({action_for_unwanted(*unwanted, force), unwanted->item, *unwanted});
    }
  }
  steps.insert(steps.begin(), removals.begin(), removals.end());
  return steps;
}

}  // namespace discovery
