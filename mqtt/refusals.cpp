#include "mqtt/refusals.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/log.hpp"
#include "mqtt/reason_codes.hpp"

namespace mqtt {
namespace {

using namespace std::chrono_literals;
using base::never;

/// One missing line of an ACL can refuse every topic of every projector.
constexpr std::size_t most_named = 20;
constexpr int losses_to_convince = 4;
/// No broker refuses a packet of this many bytes for its size.
constexpr std::size_t surely_small = 2048;
/// Each retry may cost a connection, so the pause grows quickly.
constexpr base::Duration first_retry_pause = 20s;
constexpr base::Duration longest_retry_pause = 24h;
constexpr int retry_pause_factor = 8;

std::string describe(const Request& request) {
  using Kind = Request::Kind;
  return (request.kind == Kind::publish     ? "messages on "
          : request.kind == Kind::subscribe ? "the subscription to "
                                            : "unsubscribing from ") +
         request.subject();
}

}  // namespace

void Refusals::on_connected(const BrokerLimits& limits, MqttVersion version) {
  version_ = version;
  stated_size_limit_ = limits.packet_size;
  largest_accepted_ = 0;
  last_refused_at_ = base::long_ago;
  // The others are named again if this connection refuses them too.
  std::erase_if(sentences_, [this](const auto& each) { return !suspects_.contains(each.first); });
}

Refusals::Verdict Refusals::judge(const Request& request) {
  if (request.size > stated_size_limit_) {
    name_as_too_large(request, fmt::format("the broker takes at most {}", stated_size_limit_));
    return Verdict::withhold;
  }
  if (inferred_size_limit_ && request.size > *inferred_size_limit_) {
    name_as_too_large(request, "the broker hangs up on messages of that size");
    return Verdict::withhold;
  }
  const auto found = suspects_.empty() ? suspects_.end() : suspects_.find(key_of(request));
  if (found == suspects_.end()) {
    return Verdict::send;
  }
  return found->second.withheld_until ? Verdict::withhold : Verdict::send_alone;
}

void Refusals::on_answer(const Request& request, int reason_code, base::Time now) {
  const Key key = key_of(request);
  largest_accepted_ = std::max(largest_accepted_, request.size);
  if (reason_code < reason::unspecified) {
    suspects_.erase(key);
    last_refused_at_ = base::long_ago;
    has_news_ = sentences_.erase(key) > 0 || has_news_;
    if (logged_.erase(key) > 0) {
      base::log::info("The broker no longer refuses " + request.subject() + ".");
    }
    return;
  }
  last_refused_ = request;
  last_refused_at_ = now;
  if (reason_code == reason::too_large) {
    name_as_too_large(request, "the broker refuses it as too large");
  } else {
    name(request,
         fmt::format("The broker refuses {} ({}){}. Check its access rules.{}", describe(request),
                     reason::describe(reason_code),
                     request.kind == Request::Kind::subscribe ? ", so nothing arrives there" : "",
                     how_to_retry_));
  }
}

bool Refusals::on_lost(const Loss& loss, base::Time now) {
  if (last_refused_at_ > now - 1s) {
    if (last_refused_.kind == Request::Kind::publish) {
      return count_loss(last_refused_, loss, now);
    }
    // RabbitMQ refuses a subscription, and then hangs up.
    suspects_[key_of(last_refused_)].withheld_until = never;
    return true;
  }
  if (loss.unanswered.empty()) {
    // The broker may have been restarted with other rules.
    retry(never);
    return false;
  }
  if (loss.was_alone) {
    return count_loss(loss.unanswered.front(), loss, now);
  }
  for (const Request& request : loss.unanswered) {
    suspects_.try_emplace(key_of(request), Suspect{.losses = 1});
  }
  return false;
}

bool Refusals::count_loss(const Request& request, const Loss& loss, base::Time now) {
  // An access rule often forbids many topics, so after the first of them one loss is enough.
  const bool has_hung_up_on_others = std::ranges::any_of(suspects_, [](const auto& each) {
    return each.second.withheld_until || each.second.pause > base::Duration{};
  });
  if (++suspects_[key_of(request)].losses < losses_to_convince && !has_hung_up_on_others) {
    return false;
  }
  const std::size_t harmless_size = std::max(surely_small, largest_accepted_);
  if (version_ != MqttVersion::v5 && !loss.timed_out && request.size > harmless_size) {
    // Somewhat lower, or each projector's slightly smaller document would cost a connection.
    inferred_size_limit_ = std::max(request.size - request.size / 8, harmless_size);
    name_as_too_large(request, "the broker hangs up on that size, or forbids that topic");
  } else {
    name(request, fmt::format("The broker {} {}, so the bridge goes on without it, and tries again "
                              "later. Check the broker's access rules.{}",
                              loss.timed_out ? "does not answer" : "hangs up on", describe(request),
                              how_to_retry_));
  }
  withhold(request, now);
  return true;
}

void Refusals::withhold(const Request& request, base::Time now) {
  // The others wait as well, so that retries do not break one connection after the other.
  for (auto& [key, other] : suspects_) {
    if (other.pause > base::Duration{}) {
      other.withheld_until = std::max(other.withheld_until.value_or(now), now + first_retry_pause);
    }
  }
  Suspect& suspect = suspects_[key_of(request)];
  suspect.pause =
      std::clamp(suspect.pause * retry_pause_factor, first_retry_pause, longest_retry_pause);
  suspect.withheld_until = now + suspect.pause;
  schedule_retry();
}

void Refusals::schedule_retry() {
  retry_at_ = never;
  for (const auto& [key, suspect] : suspects_) {
    retry_at_ = std::min(retry_at_, suspect.withheld_until.value_or(never));
  }
}

void Refusals::retry(base::Time now) {
  for (auto& [key, suspect] : suspects_) {
    if (suspect.withheld_until <= now) {
      suspect.withheld_until.reset();
    }
  }
  inferred_size_limit_.reset();
  schedule_retry();
}

void Refusals::clear() {
  retry(never);
  suspects_.clear();
  sentences_.clear();
}

void Refusals::name_as_too_large(const Request& request, const std::string& limit) {
  name(request,
       fmt::format("The message on {} is not published: it has {} bytes, and {}. Check "
                   "the broker's size limit, in Mosquitto max_packet_size and message_size_limit.",
                   request.subject(), request.size, limit));
}

void Refusals::name(const Request& request, const std::string& sentence) {
  if (logged_.size() < most_named && logged_.insert(key_of(request)).second) {
    base::log::warning(sentence);
  }
  has_news_ = sentences_.try_emplace(key_of(request), sentence).second || has_news_;
}

std::vector<std::string> Refusals::sentences() const {
  std::vector<std::string> named;
  for (const auto& [key, sentence] : sentences_) {
    if (named.size() == most_named) {
      named.push_back(fmt::format("The broker refuses {} more.", sentences_.size() - most_named));
      break;
    }
    named.push_back(sentence);
  }
  return named;
}

}  // namespace mqtt
