#include "protocol/io/link.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <utility>

#include "protocol/io/serial.hpp"
#include "protocol/io/tcp.hpp"

namespace protocol {
namespace {

using namespace std::chrono_literals;

constexpr Duration connect_timeout = 4s;
/// Lets a serial server notice that the old connection has gone.
constexpr Duration reopen_pause = 300ms;
constexpr std::size_t greeting_size = 128;

/// Closes a socket that arrives after its link has gone.
struct Unclaimed {
  Opened opened = LinkError{};
  ~Unclaimed() {
    if (const int* descriptor = std::get_if<int>(&opened)) {
      ::close(*descriptor);
    }
  }
};

LinkError unreachable(const Port& port, const LinkError& cause) {
  return {cause.kind,
          fmt::format(
              "Cannot connect to {}: {}. Check the address, and that the serial server is running.",
              to_string(port), cause.message)};
}

}  // namespace

Link::Link(EventLoop& loop, Port port, Events events)
    : loop_(loop),
      port_(std::move(port)),
      events_(std::move(events)),
      retry_(loop, [this] { open(); }),
      slow_dial_(loop, [this] {
        events_.lost(
            unreachable(port_, {.message = "the name lookup or the host does not answer"}));
      }) {
  retry_.after({});
}

Link::~Link() { close(); }

void Link::open() {
  if (const auto* endpoint = std::get_if<Endpoint>(&port_)) {
    dial(*endpoint);
  } else {
    adopt(open_serial(std::get<std::string>(port_)));
  }
}

// Asio's resolver serves all lookups from one thread, where one that hangs blocks the rest.
void Link::dial(const Endpoint& endpoint) {
  slow_dial_.after(connect_timeout + 1s);
  dialling_.emplace(loop_, [this, endpoint]() -> BackgroundTask::Completion {
    auto socket = std::make_shared<Unclaimed>();
    socket->opened = connect_tcp(endpoint, connect_timeout);
    return [this, socket] {
      slow_dial_.at(never);
      const Opened opened = std::exchange(socket->opened, LinkError{});
      if (const auto* error = std::get_if<LinkError>(&opened)) {
        fail(unreachable(port_, *error));
      } else {
        tune_for_frames(std::get<int>(opened));
        adopt(opened);
      }
    };
  });
}

void Link::adopt(const Opened& opened) {
  if (const auto* error = std::get_if<LinkError>(&opened)) {
    fail(*error);
    return;
  }
  greeting_.clear();
  stream_.emplace(loop_, std::get<int>(opened),
                  Stream::Events{.received =
                                     [this](ByteView bytes) {
                                       if (greeting_.size() < greeting_size) {
                                         greeting_.append(bytes.begin(), bytes.end());
                                       }
                                       events_.received(bytes);
                                     },
                                 .closed = [this](const std::string& cause) { on_closed(cause); }});
  back_off_.connected(Clock::now());
  events_.opened();
}

void Link::on_closed(const std::string& cause) {
  // At once: while we hold a dead descriptor, a replugged adapter gets another name.
  close();
  back_off_.disconnected(Clock::now());
  const std::string name = to_string(port_);
  if (std::holds_alternative<std::string>(port_)) {
    fail({LinkError::Kind::missing,
          fmt::format("Lost {} ({}). Check that the adapter is plugged in.", name, cause)});
  } else if (greeting_.find("already in use") != std::string::npos) {
    fail({LinkError::Kind::busy,
          fmt::format(
              "The serial server at {} is busy: its port is in use. Check for another client.",
              name)});
  } else {
    fail({LinkError::Kind::other, fmt::format("The serial server at {} hung up ({}). Check the "
                                              "server, the network, and for another client.",
                                              name, cause)});
  }
}

void Link::fail(const LinkError& error) {
  retry_.after(back_off_.next());
  events_.lost(error);
}

void Link::close() {
  if (stream_ && std::holds_alternative<std::string>(port_)) {
    release_serial(stream_->descriptor());
  }
  stream_.reset();
}

void Link::reopen() {
  close();
  retry_.after(reopen_pause);
}

void Link::write(ByteView bytes) {
  if (stream_) {
    stream_->write(bytes);
  }
}

}  // namespace protocol
