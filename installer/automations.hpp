#pragma once

#include <set>

#include "discovery/installation/plan.hpp"
#include "installer/registry.hpp"

/// Our blueprints, and the automations that `install` makes from them.
namespace installer {

/// Those in our folder. One is in use if an automation is made from it, other than those with the
/// entity ids in `going`.
std::vector<discovery::Found> find_blueprints(Api& api, const std::set<std::string>& going = {});
/// Home Assistant itself counts only the automations that it has loaded.
std::set<std::string> blueprints_of_disabled_automations(Api& api, const Registry& registry,
                                                         const std::set<std::string>& going);
/// Home Assistant reads a blueprint once, so it may not have seen an edit of the file.
void reread_blueprints(Api& api);
void apply_to_blueprint(Api& api, const discovery::Step& step, std::string_view bridge_id);

/// Those that Home Assistant has loaded, and any others of these projectors. The handle is the
/// entity id, or empty for one that is not loaded. Nothing if it cannot read its file.
std::optional<std::vector<discovery::Found>> find_night_automations(
    Api& api, const Registry& registry, std::set<std::string> projector_ids);
bool has_night_automation(Api& api, const Registry& registry);
void apply_to_automation(Api& api, const discovery::Step& step, std::string_view bridge_id);

}  // namespace installer
