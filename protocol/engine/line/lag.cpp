#include "protocol/engine/line/lag.hpp"

namespace protocol {
namespace {

constexpr int late_replies_when_stuck = 3;

}  // namespace

void Lag::follow(const Reply& reply) {
  if (reply.accepted() && reply.request.is_read() && reply.request.code != last_code_) {
    late_replies_ = 0;
  } else if (reply.late && !persists()) {
    ++late_replies_;
  }
  last_code_ = reply.request.code;
}

bool Lag::persists() const { return late_replies_ == late_replies_when_stuck; }

}  // namespace protocol
