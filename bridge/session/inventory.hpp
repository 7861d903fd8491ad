#pragma once

#include "bridge/session/retained.hpp"

namespace bridge {

/// Every projector that is configured, or that this bridge has on the broker, with what the broker
/// holds of it. It says which topics to read to find that out.
class Inventory {
 public:
  enum class Stage { unread, reading, read, published };
  struct Entry {
    Unit* unit = nullptr;  ///< null if it is not configured
    Stage stage = Stage::unread;
    Holdings held;
    OldEntities old_entities;
    std::optional<RetainedPayloads> payloads;  ///< only while they are needed
    Revisions revisions;

    /// On its first start, a unit takes over what the broker has of it.
    void import_payloads();
  };

  explicit Inventory(const Topics& topics) : topics_(topics) {}

  std::map<std::string, Entry>& entries() { return entries_; }
  Entry* find(const std::string& id);
  Entry& find_or_add(const std::string& id);
  /// The projectors that may still be on the broker under our bridge id, but that we do not run.
  std::vector<std::string> unconfigured() const;

  /// For a new connection, on which the broker may hold anything.
  void forget_holdings();
  /// The topics and filters to read, which then count as being read. Call it again after each
  /// replay, which may have named more projectors, until it gives none.
  std::vector<std::string> start_reading(const Records& records);
  /// A sentence for each projector that another installation has left under our bridge id.
  std::vector<std::string> orphans() const;
  void on_claim(const std::string& id, Claim claim);
  /// Takes any other message that the broker has replayed.
  void on_stored(const mqtt::Message& message);

 private:
  const Topics& topics_;
  std::map<std::string, Entry> entries_;
  bool has_searched_ = false;  ///< for projectors that are not configured
};

}  // namespace bridge
