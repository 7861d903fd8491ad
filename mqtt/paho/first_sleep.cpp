#include "mqtt/paho/first_sleep.hpp"

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <thread>

namespace mqtt::paho {
namespace {

/// Paho also counts its sleeps to time out, so only a few may be short.
constexpr int most_short_sleeps = 20;
std::atomic<int> short_sleeps_left = 0;

bool take_short_sleep() {
  int left = short_sleeps_left;
  return left > 0 && short_sleeps_left.compare_exchange_strong(left, left - 1);
}

}  // namespace

void shorten_first_sleep(bool wanted) { short_sleeps_left = wanted ? most_short_sleeps : 0; }

}  // namespace mqtt::paho

/// Paho has no setting for its sleeps, so this stands in for the C library's function. Nothing
/// else in the program calls it.
extern "C" int usleep(useconds_t useconds) {
  std::this_thread::sleep_for(
      std::chrono::microseconds(mqtt::paho::take_short_sleep() ? 1000 : useconds));
  return 0;
}
