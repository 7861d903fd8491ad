#include "mqtt/paho/library.hpp"

#include <mqtt/async_client.h>

#include <atomic>
#include <condition_variable>
#include <optional>
#include <thread>

#include "base/time.hpp"

namespace mqtt::paho {
namespace {

/// On a busy machine, Paho now and then drops an attempt that starts right after another has ended,
/// before it has sent anything. That would pass for a refusal by the broker.
constexpr auto pause_after_ending = std::chrono::milliseconds(200);

/// It is never destroyed, as Paho's threads outlive main.
struct Library {
  /// With its last client, Paho frees its trace buffer, to which its threads then still write. This
  /// client never connects and never goes, so that cannot happen.
  std::optional<async_client> idle_client;
  std::once_flag has_idle_client;
  std::atomic<base::Time> last_ending = base::long_ago;
  std::mutex mutex;
  std::condition_variable has_closed;
  int closing = 0;

  static Library& instance() {
    static Library& library = *new Library;
    return library;
  }
};

}  // namespace

void prepare_for_new_client() {
  Library& library = Library::instance();
  std::call_once(library.has_idle_client, [&] {
    // OpenSSL sets itself up on first use. Paho would do it now, and waste 1.4 MB if TLS is off.
    MQTTAsync_init_options options = MQTTAsync_init_options_initializer;
    options.do_openssl_init = 0;
    MQTTAsync_global_init(&options);
    library.idle_client.emplace("tcp://127.0.0.1:1", "idle");
  });
  // A predecessor with our client id must say goodbye first, or its last will is published.
  wait_for_closing();
  const base::Time start = library.last_ending.load() + pause_after_ending;
  std::this_thread::sleep_until(std::max(start, base::Clock::now()));
}

void note_ending() { Library::instance().last_ending = base::Clock::now(); }

void close_in_background(std::function<void()> close) {
  Library& library = Library::instance();
  const std::lock_guard lock(library.mutex);
  ++library.closing;
  std::thread([&library, close = std::move(close)]() mutable {
    close();
    close = nullptr;
    note_ending();
    const std::lock_guard done(library.mutex);
    --library.closing;
    library.has_closed.notify_all();
  }).detach();
}

bool wait_for_closing() {
  Library& library = Library::instance();
  std::unique_lock lock(library.mutex);
  return library.has_closed.wait_for(lock, std::chrono::seconds(1),
                                     [&] { return library.closing == 0; });
}

}  // namespace mqtt::paho
