#pragma once

#include <map>
#include <optional>
#include <set>
#include <utility>

#include "mqtt/request.hpp"

namespace mqtt {

/// Decides what happens to a request that the broker refuses, leaves unanswered or hangs up on.
///
/// A broker that hangs up gives no reason, and looks like a failing network. So whatever was
/// unanswered becomes a suspect, and is next sent alone. A suspect that keeps costing the
/// connection is withheld and named. As that is only an inference, it is tried again later.
///
/// MQTT 5 states the largest packet that the broker takes. Under 3.1.1, a large suspect that is
/// withheld stands for all packets of its size.
class Refusals {
 public:
  enum class Verdict { send, send_alone, withhold };
  struct Loss {
    std::vector<Request> unanswered;  ///< oldest first
    bool was_alone = false;           ///< the first of them was a suspect that went alone
    bool timed_out = false;
  };

  /// What to do once the broker's rules are put right. It ends each sentence that blames them.
  void advise(const std::string& how_to_retry) { how_to_retry_ = " " + how_to_retry; }
  void on_connected(const BrokerLimits& limits, MqttVersion version);
  Verdict judge(const Request& request);
  void on_answer(const Request& request, int reason_code, base::Time now);
  /// Returns whether that has shown which request the broker does not take.
  bool on_lost(const Loss& loss, base::Time now);

  /// When the caller should call `retry`, and then repeat all its requests.
  base::Time retry_at() const { return retry_at_; }
  /// Stops withholding the requests whose pause has ended by then.
  void retry(base::Time now);
  /// Forgets every verdict, for when the broker's rules may have been put right.
  void clear();

  bool refuses(Request::Kind kind, const std::string& subject) const {
    return sentences_.contains({kind, subject});
  }
  /// A sentence for each of the first few refusals, and a count of the others.
  std::vector<std::string> sentences() const;
  /// Whether the sentences have changed since the last call.
  bool take_news() { return std::exchange(has_news_, false); }

 private:
  using Key = std::pair<Request::Kind, std::string>;
  struct Suspect {
    int losses = 0;
    base::Duration pause{};  ///< zero until it is first withheld
    std::optional<base::Time> withheld_until;
  };

  static Key key_of(const Request& request) { return {request.kind, request.subject()}; }
  /// Returns whether the request is withheld from now on.
  bool count_loss(const Request& request, const Loss& loss, base::Time now);
  void withhold(const Request& request, base::Time now);
  void schedule_retry();
  void name(const Request& request, const std::string& sentence);
  void name_as_too_large(const Request& request, const std::string& limit);

  std::string how_to_retry_;
  MqttVersion version_ = MqttVersion::v5;
  std::size_t stated_size_limit_ = BrokerLimits().packet_size;
  std::optional<std::size_t> inferred_size_limit_;
  std::size_t largest_accepted_ = 0;  ///< on this connection
  std::map<Key, Suspect> suspects_;
  std::map<Key, std::string> sentences_;
  std::set<Key> logged_;
  Request last_refused_;
  base::Time last_refused_at_ = base::long_ago;
  base::Time retry_at_ = base::never;
  bool has_news_ = false;
};

}  // namespace mqtt
