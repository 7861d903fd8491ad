#include "mqtt/size_limit.hpp"

#include <fmt/core.h>

namespace mqtt {
namespace {

constexpr std::size_t surely_small = 2048;
constexpr int hang_ups_to_convince = 3;

}  // namespace

std::size_t SizeLimit::packet_size(const Message& message, int qos, MqttVersion version) {
  const std::size_t packet_id = qos > 0 ? 2 : 0;
  const std::size_t properties = version == MqttVersion::v5 ? 1 : 0;
  const std::size_t body =
      2 + message.topic.size() + packet_id + properties + message.payload.size();
  std::size_t header = 2;
  for (std::size_t rest = body >> 7; rest > 0; rest >>= 7) {
    ++header;
  }
  return header + body;
}

void SizeLimit::on_connected(const BrokerLimits& limits) {
  stated_ = limits.packet_size;
  largest_accepted_ = 0;
}

void SizeLimit::on_accepted(std::size_t size) {
  largest_accepted_ = std::max(largest_accepted_, size);
  if (size >= suspect_) {
    hang_ups_ = 0;
  }
}

void SizeLimit::on_lost(std::size_t unacknowledged) {
  if (!is_untried(unacknowledged)) {
    // Perhaps the broker was restarted with a higher limit.
    forget_inferred();
    return;
  }
  suspect_ = unacknowledged;
  hang_ups_ = std::min(hang_ups_ + 1, hang_ups_to_convince);
  if (hang_ups_ == hang_ups_to_convince) {
    // Somewhat lower, or each projector's slightly smaller document would cost a connection.
    inferred_ = std::max({suspect_ - suspect_ / 8, largest_accepted_, surely_small});
  }
}

bool SizeLimit::is_untried(std::size_t size) const {
  return size > std::max(surely_small, largest_accepted_);
}

std::string SizeLimit::describe() const {
  return stated_ <= inferred_ ? fmt::format("the broker takes at most {}", stated_)
                              : fmt::format("the broker hangs up on {}", suspect_);
}

}  // namespace mqtt
