#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "protocol/wire/frame.hpp"
#include "protocol/wire/short_replies.hpp"

namespace protocol {

/// What a setting holds: nothing known, a number, or a label or text.
using Value = std::variant<std::monostate, int, std::string>;

inline bool is_known(const Value& value) { return value.index() != 0; }

/// The plain-text form, "None" when unknown.
std::string to_text(const Value& value);

enum class Type {
  on_off,
  number,
  choice,
  text,    ///< read-only ASCII
  key,     ///< each option is a button of the remote control
  action,  ///< one command without a value
  secret,  ///< a password, which is never shown
  raw,
};
std::string_view to_string(Type type);

/// Where a user interface should put a setting.
enum class Group { control, config, diagnostic };

/// What must stand in a projector's `allow` list before a command is taken.
enum class Guard { none, factory_reset, passwords, raw };
using Guards = std::set<Guard>;
std::string_view to_string(Guard guard);
/// Throws BadInput.
Guard parse_guard(std::string_view name);

/// What a setting is for, where code treats it specially. A model has each role at most once.
enum class Role {
  none,
  power,
  status,
  source,         ///< the input
  second_source,  ///< the input of a picture in picture
  video_mode,
  volume,
  mute,
  hours,  ///< how long the lamp or the laser has burnt
  firmware,
  unlock,  ///< the password that a locked projector wants before any other command
  keys,    ///< the remote control
  signal,
  overheating,
  // The bridge works these out itself: see own_settings.hpp.
  on_since,
  power_cause,
  hours_left,
  lamp_due,
  lamp_changed,
  hours_this_month,
  off_at,
  // These take commands too.
  auto_off_at,
  auto_off_no_signal,
  auto_off_after,
  keep_on,
};

/// What must be on screen for a setting to have a value. The projector refuses it otherwise.
enum class Needs { nothing, signal, computer_input, video_input };

/// How much of a model's description rests on the manufacturer's own document.
enum class Documentation { unstated, full, partial, reported };
/// Such as "documented in part".
std::string_view to_string(Documentation documentation);

/// How a setting or a key is shown to people.
struct Appearance {
  std::string title;
  std::string icon;
  bool rarely_used = false;
  bool operator==(const Appearance&) const = default;
};

struct Option {
  std::string label;
  std::vector<std::string> aliases;
  std::optional<Byte> value;        ///< what a read gives and a write takes
  std::optional<Code> command;      ///< selects this option without a value byte
  Appearance appearance;            ///< keys only
  bool assumed = false;             ///< no source gives it for this model: it is the family's
  Needs provides = Needs::nothing;  ///< sources only: the kind of input
  bool read_only = false;           ///< the projector reports it, but no known code selects it
  bool derived = false;             ///< worked out from a document that is not known whole
  bool operator==(const Option&) const = default;
};

struct Range {
  int min = 0;
  int max = 0;
  bool contains(int number) const { return number >= min && number <= max; }
  bool operator==(const Range&) const = default;
};

struct Setting {
  std::string name;
  Type type = Type::number;

  std::optional<Code> read;
  std::optional<Code> write;
  std::optional<Code> step_up;  ///< for a choice: the toggle that moves on to the next option
  std::optional<Code> step_down;

  std::vector<Option> options;  ///< a switch has OFF and ON, in that order
  std::optional<Byte> none;     ///< the reading that means "no value", as "No source" does
  std::vector<Byte> off_when;   ///< for a switch derived from another setting's read
  Range range;                  ///< what may be commanded
  Range readable_range;         ///< what may be read, which can be wider
  int step = 1;
  std::set<int> special;  ///< numbers that are no amount, as 0 minutes for "never"
  Range size{1, 1};       ///< value bytes in a reading, or in a password

  bool live = false;        ///< describes the picture, so is unknown while the projector is off
  bool fast = false;        ///< polled every few seconds
  bool persistent = false;  ///< still true while the projector or the bridge is away
  bool geometry = false;    ///< fits the picture to one room, so is not copied to another
  Guard guard = Guard::none;

  Appearance appearance;
  Group group = Group::config;
  std::string unit;
  std::string device_class;

  Role role = Role::none;
  Needs needs = Needs::nothing;
  std::optional<int> typical;        ///< the reading that a simulated projector starts with
  std::vector<std::string> assumed;  ///< which of its codes are the family's, such as "read"
  ShortReplies short_replies;        ///< the same for all settings that share a read
  bool derived = false;              ///< worked out from a document that is not known whole

  bool writable() const;
  /// Whether it is the bridge's own, which the projector knows nothing of.
  bool is_own() const { return role >= Role::on_since; }
  /// Whether `get` can ask for it.
  bool readable() const { return read || is_own(); }
  bool is_allowed_by(const Guards& allowed) const {
    return guard == Guard::none || allowed.contains(guard);
  }
  /// Whether it appears in state. Keys, actions, passwords and raw commands do not.
  bool has_state() const { return type <= Type::text; }
  /// Whether it is a stored choice that suits another room as well.
  bool is_portable() const;
  /// Whether it can only be toggled or stepped towards a value.
  bool stepped() const { return step_up && !write; }
  /// Whether a model file can add options. The five of the status are fixed.
  bool may_have_more_options() const { return type == Type::choice && role != Role::status; }
  std::vector<std::string> labels() const;
  /// By label or alias, whatever the case and punctuation.
  const Option* find_option(std::string_view text) const;
  /// The same, but if there is no such option, also by another model's name for it.
  const Option* find_option_as_typed(std::string_view text) const;
  /// " Did you mean ...?" if `text` looks like a misspelt label, else nothing.
  std::string suggest_option(std::string_view text) const;
  /// Nothing if the model's document does not list this reading.
  std::optional<Value> decode(ByteView reading) const;

  bool operator==(const Setting&) const = default;
};

/// What a dashboard shows where, in order. Holds only names that the model has.
struct Dashboard {
  std::vector<std::string> badges;
  std::vector<std::string> alerts;    ///< shown only while they are ON
  std::vector<std::string> controls;  ///< a row each
  std::vector<std::string> toggles;   ///< side by side in one row
  std::vector<std::string> remote;    ///< options of the setting with Role::keys, three to a row
  std::vector<std::string> arrows;    ///< those of `remote` whose icon needs no caption
  std::vector<std::string> picture;
  bool operator==(const Dashboard&) const = default;
};

struct Model {
  std::string name;
  std::string manufacturer;
  std::string connector;
  /// In the order that a scene applies them. Always has `power` and `status`.
  std::vector<Setting> settings;
  std::map<Code, Misprint> misprints;

  Dashboard dashboard;
  /// The settings and values that suit a film, for examples. Each is valid; power is not one.
  std::vector<std::pair<std::string, Value>> film;
  Documentation documentation = Documentation::unstated;
  /// Stands in for any projector that no other model describes.
  bool generic = false;
  /// The owner's word that silence is standby, as in the configuration. No built-in model has it.
  bool silent_in_standby = false;
  /// What was unsafe in the description, and how it was made safe.
  std::vector<std::string> warnings;
  /// It may fall silent as soon as it is switched off, and is silent in standby too.
  bool silent_in_cooling = false;
  bool has_laser = false;

  std::string_view light_source() const { return has_laser ? "laser" : "lamp"; }
  /// Null if this model has no such setting.
  const Setting* with_role(Role role) const;
  const Setting& power() const { return *with_role(Role::power); }
  const Setting& status() const { return *with_role(Role::status); }

  /// Whatever the case and punctuation; null if this model lacks it.
  const Setting* find(std::string_view setting_name) const;
  /// The same, but throws BadInput.
  const Setting& at(std::string_view setting_name) const;
  /// The first setting that `code` reads, or null.
  const Setting* read_by(Code code) const;
  /// Every read code once, in the order of the settings.
  std::vector<Code> read_codes() const;
  Misprint misprint(Code code) const;

  bool operator==(const Model&) const = default;
};

}  // namespace protocol
