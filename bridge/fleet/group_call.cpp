#include "bridge/fleet/group_call.hpp"

namespace bridge {

using protocol::Reason;

GroupCall::GroupCall(std::string group, const std::vector<std::string>& member_ids,
                     Answered answered)
    : answer_{std::move(group)}, members_due_(member_ids.size()), answered_(std::move(answered)) {
  for (const std::string& id : member_ids) {
    answer_.members[id] = Reason::none;
  }
}

void GroupCall::on_result(const std::string& id, const protocol::Result& result, bool is_power) {
  if (!result.transaction.empty()) {
    answer_.transaction = result.transaction;
  }
  // What has become of the lamp matters most, and else the first thing that went wrong.
  Reason& reason = answer_.members.at(id);
  if (result.reason != Reason::none && (is_power || reason == Reason::none)) {
    reason = result.reason;
  }
  if (result.is_last && --members_due_ == 0) {
    answered_(answer_);
  }
}

}  // namespace bridge
