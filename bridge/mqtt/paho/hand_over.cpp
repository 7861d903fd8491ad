#include "bridge/mqtt/paho/hand_over.hpp"

#include <condition_variable>
#include <mutex>

namespace bridge {
namespace {

constexpr std::size_t task_overhead = 256;
constexpr std::size_t max_backlog = std::size_t{256} * 1024;
/// Paho calls us with its lock held, which the loop may be waiting for: so never wait for good.
constexpr auto longest_hold = std::chrono::milliseconds(2);

}  // namespace

struct HandOver::Shared {
  std::mutex mutex;
  std::condition_variable room;
  protocol::EventLoop* loop = nullptr;
  std::size_t backlog = 0;
};

HandOver::HandOver(protocol::EventLoop& loop) : shared_(std::make_shared<Shared>()) {
  shared_->loop = &loop;
}

void HandOver::post(std::function<void()> task, std::size_t bytes) {
  std::unique_lock lock(shared_->mutex);
  if (bytes > 0) {
    shared_->room.wait_for(lock, longest_hold, [this] { return shared_->backlog < max_backlog; });
  }
  if (shared_->loop == nullptr) {
    return;
  }
  const std::size_t weight = bytes + task_overhead;
  shared_->backlog += weight;
  shared_->loop->post([shared = shared_, task = std::move(task), weight] {
    {
      const std::lock_guard guard(shared->mutex);
      shared->backlog -= weight;
      if (shared->loop == nullptr) {
        return;
      }
    }
    shared->room.notify_all();
    task();
  });
}

void HandOver::close() {
  const std::lock_guard lock(shared_->mutex);
  shared_->loop = nullptr;
}

}  // namespace bridge
