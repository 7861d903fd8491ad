#include "bridge/fleet/memory/memory.hpp"

#include <fmt/core.h>

#include <random>
#include <utility>

#include "bridge/fleet/store/database.hpp"

namespace bridge {

Memory::Memory(Store& store) : store_(store), remembered_(parse_documents(store.documents())) {
  // With an identity that it cannot keep, each run would take the last one for a stranger.
  if (installation().id.empty() && store.problem().empty()) {
    draw_new_identity();
  }
}

void Memory::use_bridge_id(const std::string& id) {
  Installation& own = remembered_.installation;
  if (!own.bridge_id.empty() && !own.id.empty()) {
    own.former_bridge_ids.insert(own.bridge_id);
  }
  own.former_bridge_ids.erase(id);
  own.bridge_id = id;
  save_document(store_, own);
}

void Memory::forget_former_bridge_ids() {
  remembered_.installation.former_bridge_ids.clear();
  save_document(store_, installation());
}

void Memory::draw_new_identity() {
  std::random_device random;
  remembered_.installation.id = fmt::format("{:08x}{:08x}", random(), random());
  forget_former_bridge_ids();
}

void Memory::configure(const std::vector<config::Projector>& projectors) {
  std::set<std::string> ids;
  for (const config::Projector& projector : projectors) {
    Record& record = record_of(projector.id);
    if (std::exchange(record.model, projector.model->name) != projector.model->name) {
      record.recollection = {};
    }
    if (std::exchange(record.port, to_string(projector.port)) != to_string(projector.port)) {
      record.adapter.clear();
    }
    record.name = projector.name;
    record.has_derived_id = projector.has_derived_id;
    record.is_configured = record.may_be_on_broker = true;
    save(projector.id);
    ids.insert(projector.id);
  }
  // Their history and hours stay, in case they return.
  for (auto& [id, record] : remembered_.records) {
    if (!ids.contains(id) && std::exchange(record.is_configured, false)) {
      record.adapter.clear();
      save(id);
    }
  }
}

void Memory::set(const std::string& id, bool Record::*flag, bool value) {
  if (std::exchange(record_of(id).*flag, value) != value) {
    save(id);
  }
}

Remembered read_memory(const std::string& state_dir) {
  return state_dir.empty()
             ? Remembered()
             : parse_documents(database::read_documents(database::file_in(state_dir)));
}

}  // namespace bridge
