#include "bridge/mqtt/refusals.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "bridge/log.hpp"
#include "bridge/mqtt/reason_codes.hpp"

namespace bridge {
namespace {

using namespace std::chrono_literals;
using Kind = Request::Kind;

/// One missing line of an ACL can refuse every topic of every projector.
constexpr std::size_t most_named = 20;
constexpr int losses_to_convince = 4;
/// Each retry may cost a connection, so the pause grows quickly.
constexpr protocol::Duration first_retry_pause = 20s;
constexpr protocol::Duration longest_retry_pause = 24h;
constexpr int retry_pause_factor = 8;

std::string describe(const Request& request) {
  return (request.kind == Kind::publish     ? "messages on "
          : request.kind == Kind::subscribe ? "the subscription to "
                                            : "unsubscribing from ") +
         request.subject();
}

}  // namespace

void Refusals::on_connected(const BrokerLimits& limits, MqttVersion version) {
  version_ = version;
  size_limit_.on_connected(limits);
  last_refused_at_ = protocol::long_ago;
  // The others are named again if this connection refuses them too.
  std::erase_if(sentences_, [this](const auto& each) { return !suspects_.contains(each.first); });
}

Refusals::Verdict Refusals::judge(const Request& request) {
  if (!size_limit_.allows(request.size)) {
    name_as_too_large(request, size_limit_.describe());
    return Verdict::withhold;
  }
  const auto found = suspects_.empty() ? suspects_.end() : suspects_.find(key_of(request));
  if (found == suspects_.end()) {
    return Verdict::send;
  }
  const Suspect& suspect = found->second;
  return suspect.is_certain || (suspect.is_guilty && retry_at_ != protocol::never)
             ? Verdict::withhold
             : Verdict::send_alone;
}

void Refusals::on_answer(const Request& request, int reason_code, protocol::Time now) {
  const Key key = key_of(request);
  suspects_.erase(key);
  size_limit_.on_accepted(request.size);
  if (reason_code < reason::unspecified) {
    last_refused_at_ = protocol::long_ago;
    has_news_ = sentences_.erase(key) > 0 || has_news_;
    if (logged_.erase(key) > 0) {
      log::info("The broker no longer refuses " + request.subject() + ".");
    }
    return;
  }
  last_refused_ = key;
  last_refused_at_ = now;
  if (reason_code == reason::too_large) {
    name_as_too_large(request, "the broker refuses it as too large");
  } else {
    name(request, fmt::format("The broker refuses {} ({}){}. Check its access rules, then reload.",
                              describe(request), reason::describe(reason_code),
                              request.kind == Kind::subscribe ? ", so nothing arrives there" : ""));
  }
}

bool Refusals::on_lost(const Loss& loss, protocol::Time now) {
  // RabbitMQ refuses a subscription, and then hangs up.
  if (last_refused_at_ > now - 1s) {
    suspects_[last_refused_] = {.is_guilty = true, .is_certain = true};
    return true;
  }
  if (loss.unanswered.empty()) {
    // The broker may have been restarted with other rules.
    for (auto& [key, suspect] : suspects_) {
      suspect.is_certain = false;
    }
    retry();
    return false;
  }
  if (loss.was_alone) {
    return blame(loss.unanswered.front(), loss, now);
  }
  const Request& largest = *std::ranges::max_element(loss.unanswered, {}, &Request::size);
  if (may_be_too_large(largest, loss)) {
    size_limit_.on_lost(largest.size);
  }
  for (const Request& request : loss.unanswered) {
    suspects_.try_emplace(key_of(request), Suspect{.losses = 1});
  }
  return false;
}

/// An MQTT 5 broker states its limit, so nothing has to be inferred.
bool Refusals::may_be_too_large(const Request& request, const Loss& loss) const {
  return version_ != MqttVersion::v5 && !loss.timed_out && size_limit_.is_untried(request.size);
}

bool Refusals::blame(const Request& request, const Loss& loss, protocol::Time now) {
  // A broker that is known to hang up on requests gets less benefit of the doubt.
  const bool has_precedent =
      std::ranges::any_of(suspects_, [](const auto& each) { return each.second.is_guilty; });
  Suspect& suspect = suspects_[key_of(request)];
  if (may_be_too_large(request, loss)) {
    size_limit_.on_lost(request.size);
    if (size_limit_.allows(request.size)) {
      return false;
    }
    name_as_too_large(request, size_limit_.describe() + ", or forbids that topic");
  } else if (++suspect.losses >= losses_to_convince || has_precedent) {
    name(request,
         fmt::format("The broker {} {}, so the bridge does without, and tries again "
                     "later. Check the broker's access rules, then reload.",
                     loss.timed_out ? "does not answer" : "hangs up on", describe(request)));
  } else {
    return false;
  }
  retry_pause_ = std::exchange(suspect.is_guilty, true)
                     ? std::min(retry_pause_ * retry_pause_factor, longest_retry_pause)
                     : first_retry_pause;
  retry_at_ = now + retry_pause_;
  return true;
}

void Refusals::retry() {
  retry_at_ = protocol::never;
  size_limit_.on_lost(0);
}

void Refusals::clear() {
  retry();
  suspects_.clear();
  sentences_.clear();
}

void Refusals::name_as_too_large(const Request& request, const std::string& limit) {
  name(request, fmt::format("The message on {} is not published: it has {} bytes, and {}. Check "
                            "the broker's size limit, in Mosquitto max_packet_size.",
                            request.subject(), request.size, limit));
}

void Refusals::name(const Request& request, const std::string& sentence) {
  if (logged_.size() < most_named && logged_.insert(key_of(request)).second) {
    log::warning(sentence);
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

}  // namespace bridge
