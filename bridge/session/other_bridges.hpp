#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "bridge/topics/topics.hpp"

namespace bridge {

/// Notices other bridges that use our bridge id or one of our projector ids, and names them.
///
/// What the broker retains proves nothing: a bridge that lost its power along with the broker still
/// shows as online. So only a bridge that answers is blamed. A running bridge answers a claim on
/// one of its projectors by saying `online` again, which needs no further permission.
class OtherBridges {
 public:
  explicit OtherBridges(const Topics& topics) : topics_(topics) {}

  /// Another process has spoken on our control topic.
  void on_same_bridge_id(const std::string& host);
  bool bridge_id_is_shared() const { return !other_host_.empty(); }
  void forget_same_bridge_id() { other_host_.clear(); }

  /// Another bridge's `info` stands on the topic of a projector of ours.
  void on_claim(const std::string& projector_id, const std::string& other_bridge, bool live);
  /// The availability topics of the claimants that have come up since the last call.
  std::vector<std::string> take_topics_to_read();
  /// Returns the projectors that the other bridge has let go of by going offline.
  std::vector<std::string> on_availability(const std::string& other_bridge,
                                           const std::string& payload, bool live);
  /// Takes the claimants that have not answered by now for dead.
  void stop_waiting_for_answers();
  /// For a new connection, on which each has to answer again.
  void forget_answers();
  /// Returns whether a running bridge had claimed it too.
  bool release(const std::string& projector_id);

  /// One sentence for each conflict, and for each dead bridge whose topics are still there.
  std::vector<std::string> conflicts() const;
  std::vector<std::string> leftovers() const;
  /// Logs the new conflicts, and returns whether any sentence has come or gone since the last
  /// call.
  bool take_news();

 private:
  enum class Seen { absent, offline, stored_online, running };
  struct Claimant {
    std::string bridge_id;
    bool has_answered = false;
  };

  std::string describe_leftovers(const std::string& other_bridge) const;

  const Topics& topics_;
  std::string other_host_;                     ///< of a bridge with our id
  std::map<std::string, Claimant> claimants_;  ///< by projector id
  std::map<std::string, Seen> availability_;   ///< by bridge id
  std::set<std::string> unread_;
  std::set<std::string> dead_;
  std::vector<std::string> reported_conflicts_;
  std::set<std::string> reported_dead_;
};

}  // namespace bridge
