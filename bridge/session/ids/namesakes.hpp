#pragma once

#include "bridge/fleet/memory/record.hpp"
#include "bridge/session/ids/control.hpp"
#include "mqtt/client.hpp"

namespace bridge {

/// Another running bridge that we have to give way to.
struct Namesake {
  bool has_our_id = false;  ///< otherwise it has a former one of ours
  std::string host;
  std::string installation;
};

/// Makes sure that no other running bridge uses our bridge id, or our identity under a former id.
///
/// What the broker retains proves nothing: a bridge that lost its power along with the broker still
/// shows as online. So a newcomer says hello, and gives way only to an answer.
class Namesakes {
 public:
  struct Events {
    std::function<void()> changed;  ///< a doubt or a conflict has run out
    std::function<void(const Namesake&)> found;
  };

  /// `topics` and `client` must outlive it.
  Namesakes(base::Scheduler& clock, const Topics& topics, mqtt::Client& client, std::string host,
            Events events);

  /// Starts on a new connection, and returns the topics to read.
  std::vector<std::string> start();
  void stop();
  /// The control topics of our id and of the former ones.
  std::vector<std::string> control_topics() const;
  /// Takes a stored availability or health of any bridge.
  void on_stored(const std::string& bridge_id, const mqtt::Message& message);
  void on_remark(const std::string& bridge_id, const Remark& remark, bool is_live);

  /// Call whenever all has been read. It asks those who seem to be online.
  void ask();
  bool is_in_doubt() const;
  /// From now until `stop`, the id is ours. It clears what we have left under former ids.
  void take_id(const Records& records);
  bool has_id() const { return has_id_; }
  /// Whether another bridge has ever asked for it.
  bool has_been_asked() const { return waiting_host_.has_value(); }
  /// A sentence on one that has asked lately.
  std::vector<std::string> conflicts() const;

 private:
  /// What the broker retains under our id, or under a former one.
  struct Tenant {
    bool seems_online = false;
    bool is_this_client = false;
    bool has_our_identity = false;
    bool is_asked = false;
    bool is_settled = false;  ///< it has answered, or its time is up
    std::vector<std::string> projectors;
  };

  bool may_be_running(const std::string& bridge_id, const Tenant& tenant) const;
  void on_hello(const Remark& hello, bool is_live);
  void say(const std::string& bridge_id, const std::string& word, const std::string& to = "");

  const Topics& topics_;
  mqtt::Client& client_;
  std::string host_;
  Events events_;
  std::map<std::string, Tenant> tenants_;  ///< by bridge id
  bool owes_hello_ = false;
  bool has_id_ = false;
  std::optional<std::string> waiting_host_;
  base::Timer answer_timer_;
  base::Timer waiting_timer_;
};

}  // namespace bridge
