#include "bridge/fleet/memory/kept_ids.hpp"

#include <fmt/core.h>

#include "config/projectors.hpp"

namespace bridge {

void keep_ids(std::vector<config::Projector>& projectors, const Records& records) {
  std::set<std::string> taken;
  const auto take = [&taken](const std::string& id) {
    return taken.insert(config::identity_of_id(id)).second;
  };
  std::vector<config::Projector*> open;
  for (config::Projector& projector : projectors) {
    if (projector.has_derived_id) {
      open.push_back(&projector);
    } else {
      take(projector.id);
    }
  }
  const auto give_ids_where = [&](const auto& is_the_same) {
    std::erase_if(open, [&](config::Projector* projector) {
      for (const auto& [id, record] : records) {
        if (record.is_configured && is_the_same(*projector, id, record) && take(id)) {
          projector->id = id;
          return true;
        }
      }
      return false;
    });
  };
  const auto has_name = [](const config::Projector& projector, const std::string&,
                           const Record& record) {
    return record.has_derived_id && record.name == projector.name;
  };
  const auto has_port = [](const config::Projector& projector, const std::string&,
                           const Record& record) {
    return record.has_derived_id && record.model == projector.model->name &&
           record.port == to_string(projector.port);
  };
  const auto all_are_known_by = [&](const auto& is_the_same) {
    return std::ranges::all_of(open, [&](const config::Projector* projector) {
      return std::ranges::any_of(records, [&](const auto& each) {
        return each.second.is_configured && is_the_same(*projector, each.first, each.second);
      });
    });
  };
  // Only names have changed, and one room may have been given the old name of another.
  if (all_are_known_by(has_port) && !all_are_known_by(has_name)) {
    give_ids_where(has_port);
  }
  // Otherwise the name goes first, so that a device also stays when its port changes.
  give_ids_where(has_name);
  give_ids_where([](const config::Projector& projector, const std::string& id, const Record&) {
    return id == projector.id;
  });
  give_ids_where(has_port);
  // A new projector may have the name that another one had first.
  for (config::Projector* projector : open) {
    const std::string stem = projector->id.substr(0, 59);
    for (int number = 2; !take(projector->id); ++number) {
      projector->id = fmt::format("{}_{}", stem, number);
    }
  }
}

}  // namespace bridge
