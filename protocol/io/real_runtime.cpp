#include "protocol/io/real_runtime.hpp"

#include <unistd.h>

#include <utility>

#include "protocol/io/serial.hpp"
#include "protocol/io/stream.hpp"
#include "protocol/io/tcp.hpp"

namespace protocol {
namespace {

constexpr Duration connect_timeout = std::chrono::seconds(4);

class StreamChannel : public Channel {
 public:
  StreamChannel(base::EventLoop& loop, Events events) : loop_(loop), events_(std::move(events)) {}

  void write(ByteView bytes) override {
    if (stream_) {
      stream_->write(bytes);
    }
  }

 protected:
  /// Either callback may destroy this object, so each is moved out of it first.
  void adopt(const Opened& opened) {
    if (const auto* error = std::get_if<LinkError>(&opened)) {
      std::exchange(events_.failed, nullptr)(*error);
      return;
    }
    stream_.emplace(loop_, std::get<int>(opened),
                    Stream::Events{std::move(events_.received), std::move(events_.closed)});
    std::exchange(events_.opened, nullptr)();
  }

  std::optional<Stream> stream_;

 private:
  base::EventLoop& loop_;
  Events events_;
};

class SerialChannel final : public StreamChannel {
 public:
  SerialChannel(base::EventLoop& loop, const std::string& path, Events events)
      : StreamChannel(loop, std::move(events)),
        opening_(loop, [this, path] { adopt(open_serial(path)); }) {
    opening_.after({});
  }

  ~SerialChannel() override {
    if (stream_) {
      release_serial(stream_->descriptor());
    }
  }

 private:
  base::Timer opening_;
};

/// Closes a socket that arrives after its channel has gone.
struct Unclaimed {
  Opened opened = LinkError{};
  ~Unclaimed() {
    if (const int* descriptor = std::get_if<int>(&opened)) {
      ::close(*descriptor);
    }
  }
};

class TcpChannel final : public StreamChannel {
 public:
  // Asio's resolver serves all lookups from one thread, where one that hangs blocks the rest.
  TcpChannel(base::EventLoop& loop, const Endpoint& endpoint, Events events)
      : StreamChannel(loop, std::move(events)),
        dialling_(loop, [this, endpoint]() -> base::BackgroundTask::Completion {
          auto socket = std::make_shared<Unclaimed>();
          socket->opened = connect_tcp(endpoint, connect_timeout);
          if (const int* descriptor = std::get_if<int>(&socket->opened)) {
            tune_for_frames(*descriptor);
          }
          return [this, socket] { adopt(std::exchange(socket->opened, LinkError{})); };
        }) {}

 private:
  base::BackgroundTask dialling_;
};

}  // namespace

std::unique_ptr<Channel> RealRuntime::open_channel(const Port& port, Channel::Events events) {
  if (const auto* endpoint = std::get_if<Endpoint>(&port)) {
    return std::make_unique<TcpChannel>(loop_, *endpoint, std::move(events));
  }
  return std::make_unique<SerialChannel>(loop_, std::get<std::string>(port), std::move(events));
}

}  // namespace protocol
