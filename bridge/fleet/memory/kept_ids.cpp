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
  // The name goes before the port, so that a device also stays when only its port changes.
  give_ids_where([](const config::Projector& projector, const std::string&, const Record& record) {
    return record.has_derived_id && record.name == projector.name;
  });
  give_ids_where([](const config::Projector& projector, const std::string& id, const Record&) {
    return id == projector.id;
  });
  give_ids_where([](const config::Projector& projector, const std::string&, const Record& record) {
    return record.has_derived_id && record.model == projector.model->name &&
           record.port == to_string(projector.port);
  });
  // A new projector may have the name that another one had first.
  for (config::Projector* projector : open) {
    const std::string stem = projector->id.substr(0, 59);
    for (int number = 2; !take(projector->id); ++number) {
      projector->id = fmt::format("{}_{}", stem, number);
    }
  }
}

}  // namespace bridge
