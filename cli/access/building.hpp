#pragma once

#include <nlohmann/json.hpp>

#include "base/json.hpp"
#include "bridge/topics/topics.hpp"
#include "cli/access/broker_visit.hpp"

namespace cli {

/// A member of a group, on any bridge.
struct Room {
  std::string id;
  std::string bridge_id;
  base::Json info;  ///< null if its bridge has not announced it as a member
};

/// What has gone wrong in a room.
struct Trouble {
  std::string reason;  ///< a fixed code; empty if nothing has
  std::string sentence;
};

/// The members of one group on all bridges, as the broker's retained topics show them.
class Building {
 public:
  /// Connects to the broker. Throws BadInput if the group has no member, or std::runtime_error.
  Building(const std::string& config_file, const config::Config& config, const std::string& group);

  const std::string& group() const { return group_; }
  const std::vector<Room>& rooms() const { return rooms_; }
  /// Why no bridge can speak for the room just now.
  Trouble why_out_of_service(const Room& room) const;
  /// Each is an empty object while the room is out of service.
  base::Json state_of(const Room& room) const;
  base::Json health_of(const Room& room) const;
  /// Whether nothing shows that its lamp is out.
  bool may_be_on(const Room& room) const;

  const bridge::Topics& topics() const { return topics_; }
  BrokerVisit& broker() { return broker_; }

 private:
  void read_announcements(const config::Config& config);
  void follow_rooms();

  std::string config_file_;
  std::string group_;
  bridge::Topics topics_;
  BrokerVisit broker_;
  std::vector<Room> rooms_;
  std::map<std::string, base::Json> bridge_healths_;  ///< as they were at the start
};

/// Lines such as "r1, r2: The bridge is offline.", which say each sentence once.
class RoomLines {
 public:
  void add(const Room& room, const std::string& sentence) { rooms_[sentence].push_back(room.id); }
  std::vector<std::string> lines() const;

 private:
  std::map<std::string, std::vector<std::string>> rooms_;
};

/// Such as "24 projectors: 3 on, 21 off.". A count of zero is left out, but for the first.
std::string describe_totals(const std::vector<std::pair<std::string, std::size_t>>& counts);

}  // namespace cli
