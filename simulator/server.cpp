#include "simulator/server.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <pty.h>
#include <sys/ioctl.h>
#include <sys/stat.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/local/datagram_protocol.hpp>
#include <filesystem>

#include "base/bad_input.hpp"

namespace simulator {

namespace fs = std::filesystem;
using boost::asio::ip::tcp;

struct Server::Listener {
  tcp::acceptor acceptor;
};

/// The link cannot tell whether its simulator still runs, as the numbers of ptys are used again,
/// and the pty's own lock is for its client. A socket's abstract name ends with the process.
struct Server::PathLock {
  using Local = boost::asio::local::datagram_protocol;

  PathLock(base::EventLoop& loop, const fs::path& path) : socket(loop.context(), Local()) {
    struct stat folder {};
    stat(fs::absolute(path).parent_path().c_str(), &folder);
    const std::string name = fmt::format("{}projector-bridge pty {} {} {}", '\0', folder.st_dev,
                                         folder.st_ino, fs::hash_value(path.filename()));
    boost::system::error_code error;
    socket.bind(name, error);
    if (error == boost::asio::error::address_in_use) {
      throw std::runtime_error("Another simulator is running on " + path.string() +
                               ". Stop that one, or give --pty another path.");
    }
  }

  Local::socket socket;
};

Server::Server(base::EventLoop& loop, std::shared_ptr<const protocol::Model> model, Quirks quirks,
               bool on, const protocol::Port& port)
    : loop_(loop),
      model_(std::move(model)),
      quirks_(std::move(quirks)),
      device_(*model_, quirks_, on),
      wire_(*model_, device_, quirks_, 1),
      port_(port),
      timer_(loop, [this] { flush(); }) {
  auto* endpoint = std::get_if<protocol::Endpoint>(&port_);
  if (endpoint == nullptr) {
    open_pty(std::get<std::string>(port_));
    return;
  }
  try {
    const auto addresses =
        tcp::resolver(loop.context()).resolve(endpoint->host, std::to_string(endpoint->port));
    listener_ =
        std::make_unique<Listener>(Listener{{loop.context(), addresses.begin()->endpoint()}});
  } catch (const boost::system::system_error& error) {
    throw std::runtime_error("Cannot listen on " + to_string(*endpoint) + ": " +
                             error.code().message() + ".");
  }
  endpoint->port = listener_->acceptor.local_endpoint().port();
  accept();
}

Server::~Server() {
  if (pty_slave_ < 0) {
    return;
  }
  std::error_code ignored;
  fs::remove(std::get<std::string>(port_), ignored);
  close(pty_slave_);
}

void Server::open_pty(const std::string& path) {
  path_lock_ = std::make_unique<PathLock>(loop_, path);
  std::error_code error;
  const bool left_behind = fs::read_symlink(path, error).parent_path() == "/dev/pts";
  if (!left_behind && fs::exists(fs::symlink_status(path, error))) {
    throw base::BadInput(path + " exists already. Give the pty a path that is free.");
  }
  termios raw{};
  cfmakeraw(&raw);
  cfsetspeed(&raw, B19200);
  int master = -1;
  // We keep the other end open, or the master would fail whenever no client has it open.
  if (openpty(&master, &pty_slave_, nullptr, &raw, nullptr) != 0) {
    throw std::system_error(errno, std::generic_category(), "Cannot make a pty");
  }
  fcntl(master, F_SETFD, FD_CLOEXEC);
  fcntl(pty_slave_, F_SETFD, FD_CLOEXEC);
  serve(master);
  fs::remove(path, error);
  fs::create_symlink(ttyname(pty_slave_), path, error);
  if (error) {
    throw std::runtime_error("Cannot create " + path + ": " + error.message() + ".");
  }
}

void Server::accept() {
  listener_->acceptor.async_accept([this](const boost::system::error_code& error,
                                          tcp::socket socket) {
    if (error == boost::asio::error::operation_aborted) {
      return;
    }
    boost::system::error_code ignored;
    if (!error && stream_) {
      // As ser2net answers a second client.
      socket.write_some(boost::asio::buffer(std::string_view("Port already in use\r\n")), ignored);
    } else if (!error) {
      socket.set_option(tcp::no_delay(true), ignored);
      serve(socket.release());
    }
    accept();
  });
}

void Server::serve(int descriptor) {
  stream_.emplace(loop_, descriptor,
                  protocol::Stream::Events{.received =
                                               [this](ByteView bytes) {
                                                 // A real port forgets a killed client's lock, but
                                                 // a pty that we hold open would not.
                                                 if (pty_slave_ >= 0) {
                                                   ioctl(pty_slave_, TIOCNXCL);
                                                 }
                                                 wire_.receive(bytes, base::Clock::now());
                                                 flush();
                                               },
                                           .closed =
                                               [this](const std::string& /*cause*/) {
                                                 stream_.reset();
                                                 wire_.disconnect();
                                               }});
}

void Server::flush() {
  const Bytes bytes = wire_.take_output(base::Clock::now());
  if (stream_ && !bytes.empty()) {
    stream_->write(bytes);
  }
  timer_.at(wire_.next_deadline());
  while (breaches_reported_ < wire_.breaches().size()) {
    on_breach(wire_.breaches()[breaches_reported_++]);
  }
}

}  // namespace simulator
