#pragma once

#include "protocol/io/port.hpp"
#include "protocol/io/stream.hpp"
#include "simulator/wire.hpp"

namespace simulator {

/// A simulated projector in real time, on a pty or behind a TCP port.
class Server {
 public:
  /// A path becomes a link to a new pty. Port number 0 picks a free one. Throws if it cannot.
  Server(base::EventLoop& loop, std::shared_ptr<const protocol::Model> model, Quirks quirks,
         bool on, const protocol::Port& port);
  ~Server();

  const protocol::Port& port() const { return port_; }
  const protocol::Model& model() const { return *model_; }
  Device& device() { return device_; }
  const Wire& wire() const { return wire_; }

  std::function<void(const std::string&)> on_breach = [](const std::string&) {};

 private:
  struct Listener;
  struct PathLock;

  void open_pty(const std::string& path);
  void accept();
  void serve(int descriptor);
  void flush();

  base::EventLoop& loop_;
  std::shared_ptr<const protocol::Model> model_;
  Quirks quirks_;
  Device device_;
  Wire wire_;
  protocol::Port port_;
  base::Timer timer_;
  std::unique_ptr<Listener> listener_;
  std::unique_ptr<PathLock> path_lock_;
  std::optional<protocol::Stream> stream_;
  int pty_slave_ = -1;
  std::size_t breaches_reported_ = 0;
};

}  // namespace simulator
