#pragma once

#include "protocol/model/model.hpp"

namespace protocol {

enum class Status { ok, superseded, rejected, refused, failed, expired };

/// A command that has failed may have lost only its answer.
inline bool may_have_been_executed(Status status) {
  return status == Status::ok || status == Status::failed;
}
std::string_view to_string(Status status);

/// Why a command did not end `ok`. Programs go by these names, so they never change.
/// docs/topics.md explains each.
enum class Reason {
  none,
  replaced,
  switched_off,
  bad_payload,
  unknown_setting,
  bad_value,
  read_only,
  not_allowed,
  nothing_to_read,
  value_unknown,
  retain_flag,
  queue_full,
  not_for_group,
  withheld,
  projector_off,
  not_possible,
  unsupported,
  link_down,
  no_answer,
  unconfirmed,
  no_effect,
  unknown_status,
  stopped,
  warm_up_failed,
  timed_out,
  still_on,
};
/// Whether it is that of a failure which belongs to no command.
inline bool is_alert(Reason reason) {
  return reason == Reason::warm_up_failed || reason == Reason::still_on;
}
/// Empty for `Reason::none`.
std::string_view to_string(Reason reason);
/// `Reason::none` for a name that this version does not know.
Reason parse_reason(std::string_view name);
/// Each reason belongs to one status.
Status status_of(Reason reason);

/// How a command ends.
struct Done {
  Status status = Status::ok;
  std::string error;
  Bytes reply;
  Reason reason = Reason::none;

  static Done because(Reason reason, std::string error) {
    return {.status = status_of(reason), .error = std::move(error), .reason = reason};
  }
};

struct Result {
  std::string name;
  Value value;
  Status status = Status::ok;
  std::string error;
  std::string transaction;
  Bytes reply;  ///< raw commands only
  Reason reason = Reason::none;
  std::string origin;  ///< these two are its command's; an alert has neither
  std::uint64_t order = 0;
  bool is_last = false;  ///< of the results of its message
};

}  // namespace protocol
