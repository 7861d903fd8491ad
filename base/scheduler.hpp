#pragma once

#include <functional>
#include <memory>

#include "base/time.hpp"

namespace base {

/// All that the logic knows of time. EventLoop is the real one, and the simulation has its own.
class Scheduler {
 public:
  /// What stands behind a Timer.
  class Alarm {
   public:
    virtual ~Alarm() = default;
    virtual void at(Time when) = 0;
    virtual bool pending() const = 0;
  };

  Scheduler() = default;
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;
  virtual ~Scheduler() = default;

  virtual Time now() const = 0;
  virtual WallTime wall_time() const = 0;
  /// Of the machine. On Linux, the steady clock starts with it.
  virtual Duration uptime() const { return now().time_since_epoch(); }
  virtual std::unique_ptr<Alarm> make_alarm(std::function<void()> callback) = 0;
};

/// Calls back at a set time, and never after its destruction.
class Timer {
 public:
  Timer(Scheduler& scheduler, std::function<void()> callback)
      : scheduler_(scheduler), alarm_(scheduler.make_alarm(std::move(callback))) {}

  /// Replaces any earlier time. `never` cancels.
  void at(Time when) { alarm_->at(when); }
  void after(Duration delay) { at(scheduler_.now() + delay); }
  bool pending() const { return alarm_->pending(); }

 private:
  Scheduler& scheduler_;
  std::unique_ptr<Scheduler::Alarm> alarm_;
};

}  // namespace base
