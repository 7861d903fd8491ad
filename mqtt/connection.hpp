#pragma once

#include <variant>

#include "base/back_off.hpp"
#include "mqtt/negotiation.hpp"
#include "mqtt/replay_end.hpp"
#include "mqtt/request_queue.hpp"
#include "mqtt/subscriptions.hpp"

namespace mqtt {

/// The state machine of the connection to the broker. An event and the time go in, and actions come
/// out. It does no I/O, reads no clock and calls nobody back.
class Connection {
 public:
  enum class Stage {
    waiting,     ///< for the next attempt
    connecting,  ///< an attempt is under way
    probing,     ///< finding out how the broker replays
    running,
    reading,  ///< running, while the broker replays for new subscriptions
    closing,  ///< sending what is left
    closed,
  };

  /// Who connects. A command line's client leaves the topics empty.
  struct Role {
    std::string will_topic;   ///< gets a retained "offline" when the connection breaks
    std::string probe_topic;  ///< for the two messages that show how the broker replays
    std::string instance;     ///< tells its probes from those of other processes
  };

  /// The time of `wake_at` has come. Requests are sent only then.
  struct Woken {};
  struct Accepted {
    BrokerLimits limits;
  };
  struct Failed {
    BrokerFault fault;
  };
  struct Lost {
    int reason_code = 0;
  };
  struct Answered {
    Transport::Tag tag = 0;
    int reason_code = 0;
  };
  struct Received {
    const Message& message;
  };
  struct Subscribe {
    const Subscriptions::Plan& plan;
  };
  /// The broker's rules may have been put right.
  struct ForgetRefusals {};
  struct Close {
    base::Duration timeout;
    /// For the will topic, if the time runs out: disconnecting cancels the last will.
    std::optional<std::string> final_availability;
  };
  using Event = std::variant<Woken, Accepted, Failed, Lost, Answered, Received, Subscribe,
                             ForgetRefusals, Close>;

  struct Connect {
    MqttVersion version;
    int qos;
    base::Duration keep_alive;
  };
  struct Disconnect {};
  using Send = RequestQueue::Send;
  /// What the owner of the connection must know.
  enum class Notice {
    connected,
    probed,    ///< the style of replay is known, or has changed: subscribe now
    replayed,  ///< the retained messages of all subscriptions are in
    retrying,  ///< what was withheld may be tried again: subscribe and publish anew
    refusals_changed,
    ready_for_more,  ///< nothing waits to be sent
    closed,
  };
  using Action = std::variant<Connect, Disconnect, Send, BrokerFault, Notice>;

  Connection(const config::Mqtt& config, Role role);

  std::vector<Action> handle(const Event& event, base::Time now);
  base::Time wake_at() const;
  /// For adding messages. The machine then wants to be woken at once.
  Outbox& outbox(base::Time now);
  /// Gives up all requests, and returns the events among them.
  std::vector<Message> take_events();
  /// Makes a round trip in each idle second, as Paho would otherwise sleep and delay a command.
  void set_low_latency(bool wanted, base::Time now);

  Stage stage() const { return stage_; }
  bool is_up() const { return stage_ >= Stage::probing && stage_ <= Stage::closing; }
  /// Whether all is answered, and the owner has added nothing since `Notice::ready_for_more`.
  bool is_idle() const { return requests_.is_idle() && owner_has_nothing_more_; }
  unsigned count() const { return count_; }
  MqttVersion version() const { return negotiation_.version(); }
  /// Whether the probe, and not some later message, has shown that the broker is not standard.
  bool has_failed_probe() const { return has_failed_probe_; }
  const RequestQueue& requests() const { return requests_; }
  const Subscriptions& subscriptions() const { return subscriptions_; }
  /// The topic or filter of the oldest request that was unanswered when the connection went.
  const std::string& last_unanswered() const { return last_unanswered_; }

 private:
  /// A standard broker does not hand back a probe that was sent before subscribing, and does hand
  /// back an echo that was sent after. One that stores every message may pass the first test and
  /// still replay everything later, but fails the second.
  enum class ProbeStep { sending_probe, awaiting_probe, awaiting_echo };

  void on(const Woken& event);
  void on(const Accepted& event);
  void on(const Failed& event);
  void on(const Lost& event);
  void on(const Answered& event);
  void on(const Received& event);
  void on(const Subscribe& event);
  void on(const ForgetRefusals& event);
  void on(const Close& event);

  void connect();
  void wait(base::Duration pause);
  void time_out();
  void lose(BrokerFault fault, bool timed_out);
  void send_requests();
  void send_to_will_topic(const std::string& payload);
  void report_progress();
  void await_replay(const Subscriptions::Plan& plan, base::Duration pause);
  void follow_replay();
  void on_replay_ended();
  void send_probe(std::string_view word);
  void take_probe_step(ProbeStep step);
  void on_own_probe(const Message& message);
  void finish_probing();

  std::string url_;
  Role role_;
  base::Duration keep_alive_;  ///< the configured one, unless the broker wants less
  Negotiation negotiation_;
  base::BackOff back_off_;
  RequestQueue requests_;
  Subscriptions subscriptions_;
  ReplayEnd replay_;
  Stage stage_ = Stage::waiting;
  ProbeStep probe_step_ = ProbeStep::sending_probe;
  std::optional<Close> closing_;  ///< until `Notice::closed` is out
  std::string last_unanswered_;
  std::vector<Action> actions_;
  base::Time now_;
  base::Time stage_ends_;                ///< while waiting, connecting and closing
  base::Time work_since_ = base::never;  ///< something may be ready to be sent
  base::Time last_inbound_;
  unsigned count_ = 0;
  bool has_failed_probe_ = false;
  bool low_latency_ = false;
  bool owner_has_nothing_more_ = false;
};

}  // namespace mqtt
