#pragma once

#include <mqtt/async_client.h>

#include <condition_variable>
#include <utility>

#include "base/time.hpp"

/// What holds for every client of Paho in the process, be it a transport's or a trial's.
namespace mqtt::paho {

/// On a busy machine, Paho now and then drops an attempt that starts right after another has ended,
/// before it has sent anything. That would pass for a refusal by the broker.
inline constexpr base::Duration pause_between_attempts = std::chrono::milliseconds(200);

/// Counts the clients that are closing. It is never destroyed, as their threads may outlive main.
struct Closing {
  std::mutex mutex;
  std::condition_variable changed;
  int count = 0;
  std::vector<std::shared_ptr<void>> kept;  ///< disconnected, and not yet freed

  static Closing& clients() {
    static Closing& instance = *new Closing;
    return instance;
  }

  void add(int number) {
    const std::lock_guard lock(mutex);
    count += number;
    changed.notify_all();
  }

  void keep(std::shared_ptr<void> client) {
    const std::lock_guard lock(mutex);
    kept.push_back(std::move(client));
  }

  /// Blocks.
  void free_those_kept() {
    std::unique_lock lock(mutex);
    const auto freed_after_unlocking = std::exchange(kept, {});
    lock.unlock();
  }
};

/// False if Paho refuses, as it does once the connection has gone.
template <class Call>
bool attempt(Call call) {
  try {
    call();
    return true;
  } catch (const mqtt::exception&) {
    return false;
  }
}

/// Ends the connection cleanly if there still is one, so that the broker drops the last will.
/// Returns whether it has done so.
inline bool disconnect(mqtt::async_client& client) {
  bool is_done = false;
  attempt([&] { is_done = client.disconnect(100)->wait_for(std::chrono::milliseconds(500)); });
  return is_done;
}

}  // namespace mqtt::paho
