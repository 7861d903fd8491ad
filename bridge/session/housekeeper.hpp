#pragma once

#include "bridge/memory.hpp"
#include "bridge/session/publisher.hpp"

namespace bridge {

/// Removes what this bridge, in this run or an earlier one, no longer needs on the broker. The
/// bridge keeps no files: each projector's retained `info` is a claim, which says which bridge
/// published it and which topics it has.
class Housekeeper {
 public:
  using FindPublisher = std::function<const Publisher*(const std::string& id)>;

  Housekeeper(Client& client, const Topics& topics, FindPublisher publisher_of)
      : client_(client), topics_(topics), publisher_of_(std::move(publisher_of)) {}

  /// For a new connection: the broker may have lost them, and replays those that it has.
  void forget_claims() { claims_.clear(); }
  void on_info(const std::string& id, std::optional<Claim> claim);
  void on_stored_state(const std::string& id, const std::string& payload) {
    memories_[id].state = payload;
  }
  void on_stored_target(const std::string& id, const std::string& payload) {
    memories_[id].target = payload;
  }
  void on_stored_discovery(const std::string& id, const std::string& document);
  void on_stored_health(const std::string& id, const std::string& payload);

  /// Clears those of a projector's topics that lie under this bridge's own.
  void clear_under_bridge(const std::string& id);
  bool has_claim_on(const std::string& id) const { return claims_.contains(id); }

  /// Restores what was known, and removes what the projector no longer has. Call before announcing
  /// it.
  void take_over(const Publisher& publisher);
  /// Removes a projector that is about to go, if its topics are known to be ours.
  void remove(const Publisher& publisher);
  /// Removes every projector that this bridge published and no longer has.
  void remove_leftovers();
  /// Leaves each claim where the bridge will look after a move, so that nothing is left untraced
  /// if the configuration changes again before the projector is announced there.
  void hand_over(const Topics& successor);
  /// For a bridge that moves to other topics, or ends for good.
  void remove_everything(bool discovery_too);
  /// If Home Assistant was down for a removal, it still has the entities, and drops them only
  /// if it sees them come and go.
  void repeat_removals();

 private:
  bool is_ours(const Claim& claim) const { return claim.bridge_id == topics_.bridge_id(); }
  void clear_topics(const std::string& id, const Claim& claim);

  Client& client_;
  const Topics& topics_;
  FindPublisher publisher_of_;
  std::map<std::string, Claim> claims_;
  std::set<std::string> with_health_;
  std::map<std::string, Memory> memories_;
  std::map<std::string, std::string> old_documents_;
  std::map<std::string, std::string> removed_documents_;
};

}  // namespace bridge
