#pragma once

#include "protocol/model/model.hpp"

namespace protocol {

/// The first five follow the options of every model's `status`.
enum class Phase { standby, warming_up, on, cooling, power_saving, unlisted, unknown };

inline bool is_lit(Phase phase) { return phase == Phase::warming_up || phase == Phase::on; }
inline bool is_off(Phase phase) { return !is_lit(phase) && phase < Phase::unlisted; }

/// What we believe of one projector. Replies have no checksum, so a new value is believed only once
/// a second reading agrees.
class State {
 public:
  enum class Trust {
    normal,
    expected,  ///< it reads back what was just written
  };

  explicit State(const Model& model);

  const Value& value(const Setting& setting) const { return values_[index(setting)]; }
  /// Unknown while the projector gives no status.
  Phase phase() const { return phase_; }
  /// What `status` and `power` show: the phase, or else what the projector's silence means.
  Phase shown_phase() const { return shown_phase_; }
  bool is_known_off() const { return is_off(shown_phase_); }
  Phase phase_of(ByteView status_reading) const;
  /// Whether `code` gave a value when it was last read.
  bool has_reading(Code code) const;
  /// Whether the projector has answered `code`, with a value or with a refusal that is believed.
  bool was_read(Code code) const;
  /// Whether the last reading of the status said so, and is not believed yet.
  bool awaits_confirmation_of(Phase phase) const;
  /// Goes up with every change of a value.
  unsigned revision() const { return revision_; }

  /// An empty reading stands for a refusal. Returns whether it awaits confirmation.
  bool observe(Code code, ByteView reading, Trust trust);
  /// For a value that cannot be read, or not yet.
  void assume(const Setting& setting, const Value& value);
  /// Shows warm-up, and ignores a status that still says off until `stop_expecting`.
  void expect_warm_up();
  void stop_expecting() { expecting_warm_up_ = false; }
  /// The projector no longer answers.
  void lose_contact();
  /// Shows this phase for a projector that does not answer. Only power::Lamp decides that.
  void presume(Phase phase);

 private:
  struct Reading {
    std::optional<Bytes> believed;
    std::optional<Bytes> candidate;
  };

  std::size_t index(const Setting& setting) const {
    return static_cast<std::size_t>(&setting - model_.settings.data());
  }
  void believe(Code code, ByteView reading);
  void enter(Phase phase);

  const Model& model_;
  const Setting& status_;
  const Setting& power_;
  std::vector<Value> values_;
  std::map<Code, Reading> readings_;
  Phase phase_ = Phase::unknown;
  Phase shown_phase_ = Phase::unknown;
  bool expecting_warm_up_ = false;
  unsigned revision_ = 0;
};

}  // namespace protocol
