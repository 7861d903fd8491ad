#include "mqtt/paho/tunnel.hpp"

#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <system_error>

#include "mqtt/paho/broker_socket.hpp"

namespace mqtt::paho {

Tunnel::Tunnel(std::unique_ptr<base::WebStream> websocket)
    : websocket_(std::move(websocket)), listener_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  auto* const generic = reinterpret_cast<sockaddr*>(&address);
  socklen_t size = sizeof address;
  if (bind(listener_, generic, size) != 0 || listen(listener_, SOMAXCONN) != 0 ||
      getsockname(listener_, generic, &size) != 0) {
    const int error = errno;
    close(listener_);
    throw std::system_error(error, std::generic_category());
  }
  entrance_ = {"127.0.0.1", ntohs(address.sin_port)};
  served_ = std::async(std::launch::async, [this] { serve(); });
}

Tunnel::~Tunnel() {
  shutdown(listener_, SHUT_RDWR);
  if (served_.wait_for(std::chrono::milliseconds(300)) != std::future_status::ready) {
    websocket_->stop_relaying();
    served_.wait();
  }
  close(listener_);
}

void Tunnel::serve() {
  for (;;) {
    const int caller = accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC);
    if (caller < 0 && errno != EINTR && errno != ECONNABORTED) {
      return;
    }
    if (caller >= 0 && comes_from_this_process(caller)) {
      shutdown(listener_, SHUT_RDWR);
      websocket_->relay(caller);
      return;
    }
    close(caller);
  }
}

}  // namespace mqtt::paho
