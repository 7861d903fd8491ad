#pragma once

#include "base/scheduler.hpp"

namespace boost::asio {
class io_context;
}

namespace base {

/// The one thread that owns all state. It also keeps Asio, which is slow to compile, out of
/// the headers.
class EventLoop final : public Scheduler {
 public:
  EventLoop();
  ~EventLoop() override;

  Time now() const override { return Clock::now(); }
  WallTime wall_time() const override { return wall_clock(); }
  std::unique_ptr<Alarm> make_alarm(std::function<void()> callback) override;

  void run();
  void stop();
  /// The only call that other threads may make.
  void post(std::function<void()> task);
  void on_signal(int signal, const std::function<void()>& handler);
  boost::asio::io_context& context();

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

/// Runs a blocking call on a thread of its own, so that one that hangs holds up nothing else,
/// shutdown included. The work returns what to do on the loop, which is dropped if this object
/// has gone by then.
class BackgroundTask {
 public:
  using Completion = std::function<void()>;

  BackgroundTask(EventLoop& loop, std::function<Completion()> work);
  BackgroundTask(const BackgroundTask&) = delete;
  BackgroundTask& operator=(const BackgroundTask&) = delete;
  ~BackgroundTask();

 private:
  struct Shared;
  std::shared_ptr<Shared> shared_;
};

}  // namespace base
