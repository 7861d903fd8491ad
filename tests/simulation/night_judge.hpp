#pragma once

#include "tests/support/household.hpp"

namespace tests {

/// The rules as the story has drawn them, apart from any text that the bridge parses.
struct NightRules {
  std::string zone;
  std::optional<int> weekday_minute;  ///< since midnight
  std::optional<int> weekend_minute;
  std::optional<Duration> no_signal;
  std::optional<Duration> after;
};

/// Works out from the line alone when a lamp is due. Where the line leaves room for doubt, it has
/// an earliest and a latest time. It reads the clocks with the C library, and not with cctz.
class NightJudge {
 public:
  NightJudge(Household& house, NightRules rules);

  /// Call before the frame reaches the projector.
  void on_frame(protocol::Code code, bool is_carried);
  void on_output(protocol::ByteView bytes);
  void on_signal(bool is_present);
  void on_hold(Duration length);
  /// `step` changes the wall clock. After a boot, it makes up for the time that the machine was
  /// off.
  void on_step(Duration length, bool follows_boot, const std::function<void()>& step);
  void on_boot() { may_wait_until_ = house_.now() + 2min; }
  void check();

  /// `never` if no lamp is due.
  Time latest() const { return due(true); }
  /// How many lamps the bridge has put out.
  int switched_off() const { return switched_off_; }

 private:
  /// The earliest and the latest moment that something may count from.
  struct Span {
    Time early;
    Time late;
    Time at(bool is_late) const { return is_late ? late : early; }
  };

  void on_sighting(protocol::Phase phase);
  void light(bool is_certain);
  Time first_time_of_day_after(Time start) const;
  Time due(bool is_late) const;
  std::optional<Time> published_off_at() const;

  Household& house_;
  NightRules rules_;
  std::optional<Span> lit_;
  Span time_of_day_;  ///< the first since `lit_`
  std::optional<Span> signal_lost_;
  std::optional<Span> held_until_;
  bool has_signal_ = true;
  protocol::Phase last_reading_ = protocol::Phase::unknown;
  protocol::Phase seen_ = protocol::Phase::unknown;
  std::optional<protocol::Code> asked_;  ///< until its reply begins
  Time last_read_;
  Time last_seen_ = FakeRuntime::start;
  Time in_sight_since_ = base::never;
  Time may_wait_until_;
  Time last_return_of_signal_;
  Time last_power_off_;
  int switched_off_ = 0;
};

}  // namespace tests
