#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

namespace bridge {

/// Notices other bridges that use our bridge id or one of our projector ids, and names them.
class Conflicts {
 public:
  explicit Conflicts(std::string bridge_id) : bridge_id_(std::move(bridge_id)) {}

  /// Another process has spoken on our control topic.
  void on_same_bridge_id(const std::string& host);
  bool bridge_id_is_shared() const { return !other_host_.empty(); }
  void forget_same_bridge_id() { other_host_.clear(); }

  /// Another bridge's `info` stands on the topic of a projector of ours.
  void on_claim(const std::string& projector_id, const std::string& other_bridge, bool live);
  /// Returns the projectors that the other bridge has let go of by going offline.
  std::vector<std::string> on_availability(const std::string& other_bridge, bool online);
  /// Returns whether a running bridge had claimed it too.
  bool release(const std::string& projector_id);

  /// One sentence for each conflict.
  std::vector<std::string> sentences() const;

 private:
  void log_new_conflicts();

  std::string bridge_id_;
  std::string other_host_;                        ///< of a bridge with our id
  std::map<std::string, std::string> claimants_;  ///< by projector id
  std::set<std::string> online_;
  std::set<std::string> logged_;
};

}  // namespace bridge
