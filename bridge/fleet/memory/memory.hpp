#pragma once

#include "bridge/fleet/memory/record.hpp"
#include "config/config.hpp"

namespace bridge {

/// What the bridge remembers, kept in step with its store.
class Memory {
 public:
  /// On the first start, it draws the installation's identity. `store` must outlive it.
  explicit Memory(Store& store);

  Store& store() const { return store_; }

  const Installation& installation() const { return remembered_.installation; }
  /// Call with the id that the bridge is about to use. The last one becomes a former one.
  void use_bridge_id(const std::string& id);
  void forget_former_bridge_ids();
  /// For a store that was copied from a bridge that still runs: its topics are not ours.
  void draw_new_identity();

  const Records& records() const { return remembered_.records; }
  /// Call with every configuration, before its projectors are started.
  void configure(const std::vector<config::Projector>& projectors);
  /// It stays in its place for good. Call `save` after a change.
  Record& record_of(const std::string& id) { return remembered_.records[id]; }
  void save(const std::string& id) { save_document(store_, id, record_of(id)); }
  void set(const std::string& id, bool Record::*flag, bool value);

 private:
  Store& store_;
  Remembered remembered_;
};

/// What the store in this folder holds, for the command line. Throws std::runtime_error.
Remembered read_memory(const std::string& state_dir);

}  // namespace bridge
