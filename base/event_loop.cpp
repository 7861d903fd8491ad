#include "base/event_loop.hpp"

#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
#include <list>
#include <mutex>
#include <thread>

namespace base {
namespace {

namespace asio = boost::asio;

void await_signal(asio::signal_set& signals, const std::function<void()>& handler) {
  signals.async_wait([&signals, handler](const boost::system::error_code& error, int /*signal*/) {
    if (error) {
      return;
    }
    await_signal(signals, handler);
    handler();
  });
}

/// Shared, so that it outlives an alarm that is destroyed from within its callback.
struct AlarmState : std::enable_shared_from_this<AlarmState> {
  AlarmState(EventLoop& loop, std::function<void()> on_time)
      : timer(loop.context()), callback(std::move(on_time)) {}

  void arm() {
    armed_for = wanted;
    timer.expires_at(wanted);
    timer.async_wait(
        [weak = weak_from_this(), when = wanted](const boost::system::error_code& error) {
          const auto self = weak.lock();
          if (!error && self && self->armed_for == when) {
            self->on_expiry();
          }
        });
  }

  void on_expiry() {
    const bool due = wanted <= Clock::now();
    armed_for = never;
    if (due) {
      wanted = never;
      callback();
    } else if (wanted != never) {
      arm();
    }
  }

  asio::steady_timer timer;
  std::function<void()> callback;
  Time wanted = never;
  Time armed_for = never;
};

class AsioAlarm final : public Scheduler::Alarm {
 public:
  AsioAlarm(EventLoop& loop, std::function<void()> callback)
      : state_(std::make_shared<AlarmState>(loop, std::move(callback))) {}

  void at(Time when) override {
    state_->wanted = when;
    // Putting a time off costs nothing until the old one comes round.
    if (when < state_->armed_for) {
      state_->arm();
    }
  }

  bool pending() const override { return state_->wanted != never; }

 private:
  std::shared_ptr<AlarmState> state_;
};

}  // namespace

struct EventLoop::Impl {
  asio::io_context context{1};
  std::list<asio::signal_set> signals;
};

EventLoop::EventLoop() : impl_(std::make_unique<Impl>()) {}
EventLoop::~EventLoop() = default;

void EventLoop::run() {
  const auto keep_running = asio::make_work_guard(impl_->context);
  impl_->context.restart();
  impl_->context.run();
}

void EventLoop::stop() { impl_->context.stop(); }
void EventLoop::post(std::function<void()> task) { asio::post(impl_->context, std::move(task)); }
asio::io_context& EventLoop::context() { return impl_->context; }

void EventLoop::on_signal(int signal, const std::function<void()>& handler) {
  await_signal(impl_->signals.emplace_back(impl_->context, signal), handler);
}

std::unique_ptr<Scheduler::Alarm> EventLoop::make_alarm(std::function<void()> callback) {
  return std::make_unique<AsioAlarm>(*this, std::move(callback));
}

struct BackgroundTask::Shared {
  std::mutex mutex;
  EventLoop* loop = nullptr;
};

BackgroundTask::BackgroundTask(EventLoop& loop, std::function<Completion()> work)
    : shared_(std::make_shared<Shared>()) {
  shared_->loop = &loop;
  std::thread([shared = shared_, work = std::move(work)] {
    Completion completion = work();
    const std::lock_guard lock(shared->mutex);
    if (shared->loop == nullptr) {
      return;
    }
    shared->loop->post([shared, completion = std::move(completion)] {
      if (shared->loop != nullptr) {
        completion();
      }
    });
  }).detach();
}

BackgroundTask::~BackgroundTask() {
  const std::lock_guard lock(shared_->mutex);
  shared_->loop = nullptr;
}

}  // namespace base
