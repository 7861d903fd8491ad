#include "mqtt/paho/hand_over.hpp"

#include <condition_variable>
#include <deque>
#include <mutex>

namespace mqtt::paho {
namespace {

constexpr std::size_t task_overhead = 256;
constexpr std::size_t max_backlog = std::size_t{256} * 1024;
/// Paho calls us with its lock held, which the loop may be waiting for: so never wait for good.
constexpr auto longest_hold = std::chrono::milliseconds(2);

}  // namespace

struct HandOver::Shared : std::enable_shared_from_this<Shared> {
  struct Task {
    std::function<void()> run;
    std::size_t weight = 0;
  };

  /// The loop holds one task at a time, and looks at its ports and timers before the next. With a
  /// whole flood in its queue, it would leave a projector's replies unread until they time out.
  void ask_for_turn() {
    loop->post([self = shared_from_this()] { self->run_next(); });
  }

  void run_next() {
    std::unique_lock lock(mutex);
    if (loop == nullptr) {
      return;
    }
    const Task task = std::move(tasks.front());
    tasks.pop_front();
    backlog -= task.weight;
    if (!tasks.empty()) {
      ask_for_turn();
    }
    lock.unlock();
    room.notify_all();
    task.run();
  }

  std::mutex mutex;
  std::condition_variable room;
  base::EventLoop* loop = nullptr;
  std::deque<Task> tasks;
  std::size_t backlog = 0;
  bool loop_needs_paho = false;
};

HandOver::HandOver(base::EventLoop& loop) : shared_(std::make_shared<Shared>()) {
  shared_->loop = &loop;
}

void HandOver::post(std::function<void()> task, std::size_t bytes) {
  std::unique_lock lock(shared_->mutex);
  if (bytes > 0) {
    shared_->room.wait_for(lock, longest_hold, [this] {
      return shared_->backlog < max_backlog || shared_->loop_needs_paho;
    });
  }
  if (shared_->loop == nullptr) {
    return;
  }
  const std::size_t weight = bytes + task_overhead;
  shared_->backlog += weight;
  shared_->tasks.push_back({std::move(task), weight});
  if (shared_->tasks.size() == 1) {
    shared_->ask_for_turn();
  }
}

void HandOver::without_holding(const std::function<void()>& call) {
  const auto set = [this](bool needs_paho) {
    const std::lock_guard lock(shared_->mutex);
    shared_->loop_needs_paho = needs_paho;
  };
  set(true);
  shared_->room.notify_all();
  call();
  set(false);
}

void HandOver::close() {
  const std::lock_guard lock(shared_->mutex);
  shared_->loop = nullptr;
  shared_->tasks.clear();
}

}  // namespace mqtt::paho
