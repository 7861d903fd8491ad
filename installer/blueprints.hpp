#pragma once

#include <set>

#include "discovery/installation/plan.hpp"
#include "installer/registry.hpp"

/// Our blueprints, as Home Assistant has them.
namespace installer {

/// Those in our folder. One is in use if an automation is made from it.
std::vector<discovery::Found> find_blueprints(Api& api);
/// Home Assistant itself counts only the automations that it has loaded.
std::set<std::string> blueprints_of_disabled_automations(Api& api, const Registry& registry);
/// Home Assistant reads a blueprint once, so it may not have seen an edit of the file.
void reread_blueprints(Api& api);
void apply_to_blueprint(Api& api, const discovery::Step& step, std::string_view bridge_id);

}  // namespace installer
