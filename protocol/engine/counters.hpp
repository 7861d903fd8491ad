#pragma once

#include "protocol/engine/line.hpp"

namespace protocol {

/// What `health` tells of one projector's line and commands.
struct Counters {
  std::uint64_t requests = 0;
  std::uint64_t timeouts = 0;
  std::uint64_t noisy_replies = 0;
  std::array<std::uint64_t, 6> results{};  ///< by Status
  Duration reply_time{};                   ///< a moving average

  void count(const Reply& reply) {
    ++requests;
    noisy_replies += reply.noisy ? 1 : 0;
    if (reply.answer == Answer::none) {
      ++timeouts;
    } else {
      reply_time += (reply.took - reply_time) / (reply_time == Duration{} ? 1 : 8);
    }
  }
};

}  // namespace protocol
