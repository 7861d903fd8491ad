#include "bridge/mqtt/refusals.hpp"

#include <fmt/core.h>

#include "bridge/log.hpp"
#include "bridge/mqtt/reason_codes.hpp"

namespace bridge {
namespace {

/// One missing line of an ACL can refuse every topic of every projector.
constexpr std::size_t most_named = 20;

}  // namespace

bool Refusals::of_subscription(const std::string& filter, int reason_code) {
  return add(filter, fmt::format("The broker refuses the subscription to {} ({}), so nothing "
                                 "arrives there. Check its access rules, then reload.",
                                 filter, reason::describe(reason_code)));
}

bool Refusals::of_publication(const std::string& topic, int reason_code, std::size_t size) {
  if (reason_code == reason::too_large) {
    return of_size(topic, size, "the broker refuses it as too large");
  }
  return add(topic, fmt::format("The broker refuses messages on {} ({}). Check its access rules, "
                                "then reload.",
                                topic, reason::describe(reason_code)));
}

bool Refusals::of_size(const std::string& topic, std::size_t size, const std::string& limit) {
  return add(topic,
             fmt::format("The message on {} is not published: it has {} bytes, and {}. Check "
                         "the broker's size limit, in Mosquitto max_packet_size.",
                         topic, size, limit));
}

bool Refusals::add(const std::string& subject, std::string sentence) {
  if (logged_.size() < most_named && logged_.insert(subject).second) {
    log::warning(sentence);
  }
  return sentences_.insert_or_assign(subject, std::move(sentence)).second;
}

bool Refusals::withdraw(const std::string& topic_or_filter) {
  if (logged_.erase(topic_or_filter) > 0) {
    log::info("The broker no longer refuses " + topic_or_filter + ".");
  }
  return sentences_.erase(topic_or_filter) > 0;
}

std::vector<std::string> Refusals::sentences() const {
  std::vector<std::string> named;
  for (const auto& [subject, sentence] : sentences_) {
    if (named.size() == most_named) {
      named.push_back(fmt::format("The broker refuses {} more.", sentences_.size() - most_named));
      break;
    }
    named.push_back(sentence);
  }
  return named;
}

}  // namespace bridge
