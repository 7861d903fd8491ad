#pragma once

#include <string>

#include "protocol/engine/line.hpp"
#include "protocol/engine/state.hpp"

namespace protocol {

/// Tells a projector that has gone silent from one that lost a reply or is deaf for a moment.
class Presence {
 public:
  /// A link has just opened: what went unanswered before says nothing now.
  void restart(Time now);
  void heard(Phase phase, Time now);
  /// For a request without an answer, or a status read that was not accepted. `busy`: a command
  /// is under way, which can make a projector deaf for longer.
  void missed(const Reply& reply, bool busy, Time now);

  /// It has given no status for so long that its state is unknown.
  bool silent() const { return silent_; }
  Phase last_phase() const { return last_phase_; }
  Time last_heard() const { return last_heard_; }
  /// Whether a reply has come since then, but too late to count.
  bool answers_late() const { return late_; }
  /// Requests since the last reply, which may have been late or a refusal.
  int unanswered_in_a_row() const { return unanswered_; }
  /// Since when it refuses to give its status; `never` if it does not.
  Time refusing_since() const { return refusing_since_; }
  /// Whether bytes have come lately that are neither a status nor a plain refusal. Something is
  /// alive there, and it may be a projector whose lamp is lit.
  bool hears_unreadable() const { return unreadable_.has_value(); }
  /// Whether that has gone on for longer than the start of a projector or a burst of noise lasts.
  bool stays_unreadable() const;
  /// Whether what comes instead of a status is what standby may look like: nothing, or a refusal.
  bool looks_like_standby() const { return !answers_late() && !hears_unreadable(); }
  /// Sentences that the diagnosis of a silence ends with. The text must outlive this object.
  void set_hint(std::string_view hint) { hint_ = hint; }
  /// What to check, going by what came instead of a reply.
  std::string diagnosis() const;

 private:
  enum class Symptom { nothing, echo, garbage, refusal, unknown_command };

  /// Unreadable replies without a long pause between them.
  struct UnreadableRun {
    Time first;
    Time last;
    Symptom symptom;
    int refusals_since = 0;  ///< plain ones, since `last`
  };

  static Symptom symptom_of(const Reply& reply);
  void follow_unreadable(Time now);

  Phase last_phase_ = Phase::unknown;
  Time last_heard_;
  Time refusing_since_ = never;
  int misses_ = 0;
  int unanswered_ = 0;
  Symptom symptom_ = Symptom::nothing;
  std::optional<UnreadableRun> unreadable_;
  bool silent_ = false;
  bool late_ = false;
  std::string_view hint_;
};

}  // namespace protocol
