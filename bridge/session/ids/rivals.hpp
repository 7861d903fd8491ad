#pragma once

#include "bridge/session/ids/control.hpp"
#include "bridge/topics/payloads.hpp"
#include "mqtt/client.hpp"

namespace bridge {

/// Makes sure that no other running bridge uses one of our projector ids. While one does, that
/// projector is withheld: we neither publish nor obey under its id.
///
/// A stored claim proves nothing, so its bridge is asked. It answers by claiming the id again.
class Rivals {
 public:
  struct Events {
    std::function<void(const std::string& id)> withheld;
    std::function<void(const std::string& id)> freed;
    std::function<void()> changed;  ///< a doubt has run out, or a sentence has come or gone
  };

  /// `topics` and `client` must outlive it.
  Rivals(base::Scheduler& clock, const Topics& topics, mqtt::Client& client, Events events);

  void on_connected();
  void stop();
  /// Another bridge's claim stands on the topic of a projector of ours. Returns whether we keep an
  /// id that both have published at the same moment, so that we have to publish it again.
  bool on_claim(const std::string& id, const Claim& claim, mqtt::Origin origin, bool is_published);
  void on_claim_cleared(const std::string& id);
  void on_availability(const std::string& bridge_id, const std::string& payload);
  /// Another bridge wants an id that we have. It goes on saying so while it waits.
  void on_asked(const Remark& question);
  /// For a projector that we no longer run.
  void release(const std::string& id) { contests_.erase(id); }

  /// The availability topics of the claimants that have come up since the last call.
  std::vector<std::string> take_topics_to_read();
  /// Call whenever all has been read. It asks the claimants that seem to be online.
  void ask();
  bool is_withheld(const std::string& id) const;
  bool is_in_doubt(const std::string& id) const {
    return contests_.contains(id) && !is_withheld(id);
  }
  bool is_any_in_doubt() const;

  /// One sentence for each id that we wait for or that another bridge does, and for each dead
  /// bridge whose topics are still there.
  std::vector<std::string> conflicts() const;
  std::vector<std::string> leftovers() const;

 private:
  struct Contest {
    enum class Stage { to_ask, asked, waiting };

    std::string bridge_id;
    bool can_be_asked = false;
    Stage stage = Stage::to_ask;
    bool is_withheld = false;
    base::Time ends = base::never;  ///< then the id is ours, unless it is claimed again before
  };

  struct Waiter {
    std::string bridge_id;
    base::Time until;
  };

  void withhold(const std::string& id, Contest& contest);
  void end_after(Contest& contest, base::Duration delay);
  void end_due_contests();
  void follow_waiters();
  static std::string describe(const std::string& id, const Waiter& waiter);
  static std::string describe(const std::string& id, const Contest& contest);
  std::string describe_leftovers(const std::string& bridge_id) const;

  base::Scheduler& clock_;
  const Topics& topics_;
  mqtt::Client& client_;
  Events events_;
  std::map<std::string, Contest> contests_;          ///< by projector id
  std::map<std::string, std::string> availability_;  ///< by bridge id
  std::set<std::string> unread_;
  std::set<std::string> dead_;
  std::map<std::string, Waiter> waiters_;  ///< by projector id
  base::Timer timer_;
  base::Timer waiters_timer_;
};

}  // namespace bridge
