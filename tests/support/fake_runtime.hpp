#pragma once

#include <list>
#include <optional>
#include <vector>

#include "protocol/io/runtime.hpp"

namespace tests {

using namespace std::chrono_literals;
using base::Duration;
using base::Time;

/// A clock that jumps from one alarm to the next. Alarms for one moment go off in the order in
/// which they were set.
class FakeRuntime final : public protocol::Runtime {
 public:
  static constexpr Time start = Time{} + 1h;

  Time now() const override { return now_; }
  base::WallTime wall_time() const override {
    return wall_time_at_start + std::chrono::floor<std::chrono::seconds>(now_ - start);
  }
  Duration uptime() const override { return now_ - booted; }
  std::unique_ptr<Alarm> make_alarm(std::function<void()> callback) override;
  std::unique_ptr<protocol::Channel> open_channel(const protocol::Port& port,
                                                  protocol::Channel::Events events) override {
    return on_open(port, std::move(events));
  }
  protocol::SerialNames serial_names() const override { return protocol::SerialNames("/no/dev"); }

  /// Throws std::logic_error if alarms keep each other going without time passing.
  void run_for(Duration duration);
  void later(Duration delay, std::function<void()> task);

  std::function<std::unique_ptr<protocol::Channel>(const protocol::Port&,
                                                   protocol::Channel::Events)>
      on_open;
  /// Changing it steps the wall clock. The middle of a month is in that month in any time zone.
  base::WallTime wall_time_at_start = std::chrono::sys_days(std::chrono::January / 15 / 2027) + 12h;
  Time booted;

 private:
  class FakeAlarm;
  struct Setting {
    Time when;
    std::uint64_t order;
    FakeAlarm* alarm;
  };

  Time now_ = start;
  std::uint64_t settings_made_ = 0;
  std::vector<Setting> pending_;
  std::list<std::unique_ptr<Alarm>> tasks_;
};

}  // namespace tests
