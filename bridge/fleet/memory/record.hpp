#pragma once

#include "bridge/fleet/auto_off/deadline.hpp"
#include "bridge/fleet/store/store.hpp"
#include "protocol/engine/recollection.hpp"

/// The documents in the store. docs/contributing/architecture.md describes their format.
namespace bridge {

/// Who this bridge is.
struct Installation {
  std::string id;                           ///< random; empty as long as no store could keep it
  std::string bridge_id;                    ///< the one that it last ran with
  std::set<std::string> former_bridge_ids;  ///< those that may still have topics on the broker
};

struct PowerRecord {
  enum class Stage { unknown, off, warming_up, on };
  /// A Power On or Power Off that has gone out, and has had no effect yet.
  struct Sent {
    bool is_on = false;
    bool was_accepted = false;
    base::WallTime time;
    std::string transaction;
    std::string origin;
    bool operator==(const Sent&) const = default;
  };

  Stage stage = Stage::unknown;  ///< when it was last seen
  base::WallTime lit_since;      ///< these two mean something only while it is lit
  base::WallTime last_seen;
  std::string cause;  ///< of the last change; empty if that is unknown
  std::optional<Sent> sent;
  /// When a Power On went unanswered, if the projector has not been seen since.
  std::optional<base::WallTime> lit_blind;

  bool is_lit() const { return stage >= Stage::warming_up; }
  bool operator==(const PowerRecord&) const = default;
};

/// What a projector has told of its age, and so of who it is.
struct Meters {
  int hours = 0;             ///< of the lamp or the laser
  std::optional<int> total;  ///< of the whole projector, which a new lamp does not reset
  std::string firmware;
  bool operator==(const Meters&) const = default;
};

struct HoursRecord {
  std::optional<Meters> meters;
  std::optional<base::WallTime> read_at;  ///< when they were true; nothing if they were imported
  std::optional<base::WallTime> lamp_changed;
  std::map<std::string, int> by_month;  ///< the hours burned, by a key such as "2027-01"
};

/// A command that has changed a rule of `auto_off`.
struct RuleCommand {
  std::string value;
  std::string file_value;  ///< at that time; once the file says something else, the file wins
  std::string transaction;
  bool operator==(const RuleCommand&) const = default;
};
/// By the rule's key.
using RuleCommands = std::map<std::string, RuleCommand>;

struct AutoOffRecord {
  RuleCommands commands;
  std::string times;  ///< the rule `at` with its zone, to notice a change while the bridge was down
  std::optional<Burn> burn;
  std::optional<base::WallTime> off_at;
};

/// Since when a projector needs attention, by reason.
using Episodes = std::map<std::string, base::WallTime, std::less<>>;

/// All that is remembered under one projector id.
struct Record {
  // As it was last configured.
  std::string name;
  std::string model;
  std::string port;
  bool has_derived_id = false;
  bool is_configured = false;

  std::string adapter;  ///< the stable name behind an unstable port
  bool may_be_on_broker = false;
  bool has_imported = false;  ///< once it is set, the broker's values are never read again
  bool is_out_of_reach = false;
  protocol::Recollection recollection;
  PowerRecord power;
  HoursRecord hours;
  AutoOffRecord auto_off;
  Episodes attention;
};

using Records = std::map<std::string, Record>;

struct Remembered {
  Installation installation;
  Records records;
};

/// What a document lacks, or has in another form, gets its default.
Remembered parse_documents(const Documents& documents);
void save_document(Store& store, const Installation& installation);
void save_document(Store& store, const std::string& id, const Record& record);

}  // namespace bridge
