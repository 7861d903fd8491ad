#include "cli/demo/private_broker.hpp"

#include <netinet/in.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <thread>

#include "protocol/io/tcp.hpp"

namespace cli {
namespace {

using namespace std::chrono_literals;

/// The same on every run, so that lines from the README work, and never a real broker's.
constexpr std::uint16_t usual_port = 18830;

std::uint16_t free_port() {
  const int descriptor = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const int yes = 1;
  setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  for (const std::uint16_t port : {usual_port, std::uint16_t{0}}) {
    address.sin_port = htons(port);
    if (bind(descriptor, reinterpret_cast<sockaddr*>(&address), size) == 0) {
      break;
    }
  }
  getsockname(descriptor, reinterpret_cast<sockaddr*>(&address), &size);
  close(descriptor);
  return ntohs(address.sin_port);
}

pid_t start_mosquitto(const std::string& configuration) {
  const pid_t child = fork();
  if (child != 0) {
    return child;
  }
  // Out of Ctrl-C's reach, so that it is still there for the bridge's goodbye.
  setsid();
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  for (const char* program : {"mosquitto", "/usr/sbin/mosquitto"}) {
    execlp(program, program, "-c", configuration.c_str(), nullptr);
  }
  _exit(1);
}

}  // namespace

PrivateBroker::PrivateBroker(const std::filesystem::path& folder)
    : endpoint_{"127.0.0.1", free_port()} {
  const std::string configuration = folder / "mosquitto.conf";
  // "user" counts only for root, where a change of user would cancel the signal at our death.
  std::ofstream(configuration) << "listener " << endpoint_.port
                               << " 127.0.0.1\nallow_anonymous true\nuser root\nlog_dest none\n";
  process_ = start_mosquitto(configuration);
  for (int attempt = 0; attempt < 200 && process_ > 0; ++attempt) {
    const protocol::Opened opened = protocol::connect_tcp(endpoint_, 1s);
    if (const int* descriptor = std::get_if<int>(&opened)) {
      close(*descriptor);
      return;
    }
    if (waitpid(process_, nullptr, WNOHANG) != 0) {
      process_ = -1;
    }
    std::this_thread::sleep_for(25ms);
  }
  stop();
  throw std::runtime_error(
      "Mosquitto did not start. Install it (sudo apt install mosquitto), or give --broker URL.");
}

void PrivateBroker::stop() const {
  if (process_ > 0 && kill(process_, SIGTERM) == 0) {
    waitpid(process_, nullptr, 0);
  }
}

}  // namespace cli
