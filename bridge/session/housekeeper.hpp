#pragma once

#include "bridge/payloads.hpp"
#include "bridge/session/publisher.hpp"

namespace bridge {

/// Removes what earlier runs of this bridge left on the broker. The bridge keeps no files: each
/// projector's retained `info` says which bridge published it, and which topics it has.
class Housekeeper {
 public:
  Housekeeper(Client& client, const Topics& topics, const Units& units)
      : client_(client), topics_(topics), units_(units) {}

  /// Forgets what was seen, as the broker is about to replay it.
  void start_survey();
  void on_info(const std::string& id, std::optional<Claim> claim);
  void on_retained_state(const std::string& id, const std::string& payload);
  void on_retained_discovery(const std::string& id, const std::string& document,
                             const Publisher* publisher);

  /// Restores the hours and removes what the projector no longer has. Call before announcing it.
  void take_over(Unit& unit, const Publisher& publisher);
  /// Removes every projector that this bridge published and no longer has.
  void remove_ghosts();
  /// If Home Assistant was down for a removal, it still has the entities, and drops them only
  /// if it sees them come and go.
  void repeat_removals(const std::function<const Publisher*(const std::string&)>& publisher_of);

 private:
  Client& client_;
  const Topics& topics_;
  const Units& units_;
  std::map<std::string, Claim> claims_;
  std::map<std::string, std::string> old_states_;
  std::map<std::string, std::string> old_documents_;
  std::map<std::string, std::string> removed_documents_;
};

/// Clears every retained topic that goes with an `info`.
void clear_topics(Client& client, const Topics& topics, const std::string& id, const Claim& claim);

}  // namespace bridge
