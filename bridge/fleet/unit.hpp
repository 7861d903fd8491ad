#pragma once

#include "base/log.hpp"
#include "bridge/fleet/attention.hpp"
#include "bridge/fleet/auto_off/auto_off.hpp"
#include "bridge/fleet/group_call.hpp"
#include "bridge/fleet/memory/adapter_follower.hpp"
#include "bridge/fleet/memory/logbook.hpp"

namespace bridge {

/// What someone asks of one projector at one time.
struct Order {
  std::string origin;                        ///< who asks, such as the topic of a message
  std::vector<protocol::Command> commands;   ///< they enter the queue together, as one scene
  std::vector<protocol::Result> rejections;  ///< of what could not be made into a command
  std::shared_ptr<GroupCall> group_call;     ///< null unless it has come through a group
};

/// One configured projector at work, and what the log says of it. It outlives connections to
/// the broker, and reloads that do not change its link.
class Unit {
 public:
  struct Events {
    std::function<void(Unit&)> changed;
    /// Also for an alert, which is a failure that belongs to no command.
    std::function<void(Unit&, const protocol::Result&)> result;
  };

  /// What has changed. Most polls change nothing, and this tells so cheaply.
  struct News {
    bool values = false;  ///< the state or the target
    bool link = false;    ///< its state, what its silence means, or anything else in its health
    bool dialect = false;
  };

  /// It starts with what `memory` has of it.
  Unit(protocol::Runtime& runtime, Memory& memory, config::Projector config, Events events);

  /// Takes on a new configuration unless its model or port differs.
  bool adopt(const config::Projector& config);
  /// Takes over from the unit that it replaces: the silence after Power On and, with the same
  /// model, the values that the target holds through an outage.
  void inherit_from(const Unit& earlier);
  /// Gives it what a bridge without a store knew, unless it has found out for itself by now.
  void import_once(const protocol::Recollection& earlier);
  bool has_imported() const { return record_.has_imported; }
  /// Since the last call.
  News take_news();

  const config::Projector& config() const { return config_; }
  const protocol::Projector& projector() const { return projector_; }
  const protocol::Engine& engine() const { return projector_.engine(); }
  const Record& record() const { return record_; }
  /// Whether it is out of reach, and its lamp may be burning.
  bool may_be_lit_unseen() const;
  const std::string& last_error() const { return last_error_; }

 private:
  /// Only the fleet gives the projector commands.
  friend class Fleet;

  struct OpenOrder {
    std::size_t results_due = 0;
    bool switches_off = false;
    std::shared_ptr<GroupCall> group_call;
  };

  void submit(Order order);
  void stop(const std::string& reason);
  void on_changed();
  void report(protocol::Result result);
  void log_reachability();
  void log_problem(const std::string& problem);
  void log_dialect();
  protocol::Result warm_up_alert() const;
  void log_result(const protocol::Result& result);
  bool is_due_for_warning(const protocol::Result& result);

  protocol::Runtime& runtime_;
  const Record& record_;
  config::Projector config_;
  Events events_;
  std::map<std::uint64_t, OpenOrder> open_orders_;  ///< by their numbers
  std::uint64_t orders_taken_ = 0;
  base::log::Outage outage_;
  std::string last_error_;
  protocol::Phase logged_phase_ = protocol::Phase::unknown;
  bool has_logged_silent_standby_ = false;
  std::set<std::string> logged_lessons_;
  std::size_t lessons_seen_ = 0;
  unsigned failed_warm_ups_ = 0;
  std::pair<unsigned, unsigned> reported_revisions_;
  std::tuple<bool, bool, bool, bool, protocol::power::Lamp::Knowledge, std::string, Episodes,
             RuleCommands, base::WallTime, base::TimeZone>
      reported_link_;
  std::size_t reported_lessons_ = 0;
  std::map<std::pair<protocol::Value, protocol::Reason>, base::Time> next_power_warnings_;
  AdapterFollower adapter_;
  protocol::Projector projector_;
  Logbook logbook_;
  AutoOff auto_off_;
  Attention attention_;
};

using Units = std::map<std::string, std::unique_ptr<Unit>>;

/// Changes whenever the engine has learned something of the unit's firmware.
std::size_t count_lessons(const protocol::Dialect& dialect);

}  // namespace bridge
