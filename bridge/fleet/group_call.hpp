#pragma once

#include <functional>

#include "protocol/engine/result.hpp"

namespace bridge {

/// What one bridge has to say on a message to a group.
struct GroupAnswer {
  std::string group;
  std::string transaction;
  std::map<std::string, protocol::Reason> members;  ///< `Reason::none` for one that is ok
};

/// One message to a group, from its arrival until every member has had its last result.
class GroupCall {
 public:
  using Answered = std::function<void(const GroupAnswer&)>;

  GroupCall(std::string group, const std::vector<std::string>& member_ids, Answered answered);

  /// The result that completes the last member gives the answer.
  void on_result(const std::string& id, const protocol::Result& result, bool is_power);

 private:
  GroupAnswer answer_;
  std::size_t members_due_;
  Answered answered_;
};

}  // namespace bridge
