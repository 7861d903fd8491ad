#include "protocol/engine/result.hpp"

#include <algorithm>
#include <array>

namespace protocol {
namespace {

struct ReasonRow {
  Reason reason;
  std::string_view name;
  Status status;
};

constexpr std::array reason_table{
    ReasonRow{Reason::none, "", Status::ok},
    ReasonRow{Reason::replaced, "replaced", Status::superseded},
    ReasonRow{Reason::switched_off, "switched_off", Status::superseded},
    ReasonRow{Reason::bad_payload, "bad_payload", Status::rejected},
    ReasonRow{Reason::unknown_setting, "unknown_setting", Status::rejected},
    ReasonRow{Reason::bad_value, "bad_value", Status::rejected},
    ReasonRow{Reason::read_only, "read_only", Status::rejected},
    ReasonRow{Reason::not_allowed, "not_allowed", Status::rejected},
    ReasonRow{Reason::nothing_to_read, "nothing_to_read", Status::rejected},
    ReasonRow{Reason::value_unknown, "value_unknown", Status::rejected},
    ReasonRow{Reason::retain_flag, "retain_flag", Status::rejected},
    ReasonRow{Reason::queue_full, "queue_full", Status::rejected},
    ReasonRow{Reason::not_for_group, "not_for_group", Status::rejected},
    ReasonRow{Reason::withheld, "withheld", Status::rejected},
    ReasonRow{Reason::projector_off, "projector_off", Status::refused},
    ReasonRow{Reason::not_possible, "not_possible", Status::refused},
    ReasonRow{Reason::unsupported, "unsupported", Status::refused},
    ReasonRow{Reason::link_down, "link_down", Status::failed},
    ReasonRow{Reason::no_answer, "no_answer", Status::failed},
    ReasonRow{Reason::unconfirmed, "unconfirmed", Status::failed},
    ReasonRow{Reason::no_effect, "no_effect", Status::failed},
    ReasonRow{Reason::unknown_status, "unknown_status", Status::failed},
    ReasonRow{Reason::stopped, "stopped", Status::failed},
    ReasonRow{Reason::warm_up_failed, "warm_up_failed", Status::failed},
    ReasonRow{Reason::timed_out, "timed_out", Status::expired},
    ReasonRow{Reason::still_on, "still_on", Status::failed},
};

const ReasonRow& row_of(Reason reason) {
  return *std::ranges::find(reason_table, reason, &ReasonRow::reason);
}

}  // namespace

std::string_view to_string(Status status) {
  constexpr std::array<std::string_view, 6> names{"ok",      "superseded", "rejected",
                                                  "refused", "failed",     "expired"};
  return names.at(static_cast<std::size_t>(status));
}

std::string_view to_string(Reason reason) { return row_of(reason).name; }

Reason parse_reason(std::string_view name) {
  const auto* row = std::ranges::find(reason_table, name, &ReasonRow::name);
  return row != reason_table.end() ? row->reason : Reason::none;
}

Status status_of(Reason reason) { return row_of(reason).status; }

}  // namespace protocol
