#include "bridge/service/supervisor.hpp"

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cstddef>
#include <cstdlib>

namespace bridge {
namespace {

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

}  // namespace

Supervisor::Supervisor(base::EventLoop& loop)
    : socket_path_(variable("NOTIFY_SOCKET")), watchdog_(loop, [this] { feed_watchdog(); }) {
  const std::string owner = variable("WATCHDOG_PID");
  const auto timeout =
      std::chrono::microseconds(std::strtoll(variable("WATCHDOG_USEC").c_str(), nullptr, 10));
  if (timeout.count() <= 0 || (!owner.empty() && owner != std::to_string(getpid()))) {
    return;
  }
  watchdog_period_ = timeout / 3;
  watchdog_.after({});
}

void Supervisor::feed_watchdog() {
  notify("WATCHDOG=1");
  watchdog_.after(watchdog_period_);
}

// One datagram; libsystemd would load several more libraries to send it.
void Supervisor::notify(const std::string& state) const {
  sockaddr_un address{.sun_family = AF_UNIX};
  if (socket_path_.empty() || socket_path_.size() >= sizeof address.sun_path) {
    return;
  }
  socket_path_.copy(address.sun_path, socket_path_.size());
  if (address.sun_path[0] == '@') {
    address.sun_path[0] = '\0';
  }
  const int descriptor = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  sendto(descriptor, state.data(), state.size(), MSG_DONTWAIT,
         reinterpret_cast<const sockaddr*>(&address),
         static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + socket_path_.size()));
  close(descriptor);
}

}  // namespace bridge
