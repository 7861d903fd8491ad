#include "protocol/io/link.hpp"

#include <fmt/core.h>

#include <utility>

#include "protocol/io/tcp.hpp"

namespace protocol {
namespace {

using namespace std::chrono_literals;

/// An attempt has a time-out of its own, but a name lookup has none.
constexpr Duration slow_attempt = 5s;
/// Lets a serial server notice that the old connection has gone.
constexpr Duration reopen_pause = 300ms;
constexpr Duration urgent_retry = 500ms;

}  // namespace

Link::Link(Runtime& runtime, Port port, Events events)
    : runtime_(runtime),
      port_(std::move(port)),
      events_(std::move(events)),
      timer_(runtime, [this] { on_time(); }) {
  timer_.after({});
}

void Link::on_time() {
  if (stage_ == Stage::opening) {
    // The attempt goes on: another would only hang beside it.
    const auto* endpoint = std::get_if<Endpoint>(&port_);
    const std::string advice = endpoint != nullptr ? lookup_advice(*endpoint) : "";
    events_.lost(
        explain_failure({.message = "the name lookup or the host does not answer" + advice}));
    return;
  }
  const std::variant<Port, LinkError> found = events_.locate ? events_.locate() : port_;
  if (const auto* error = std::get_if<LinkError>(&found)) {
    fail(*error);
    return;
  }
  stage_ = Stage::opening;
  timer_.after(slow_attempt);
  channel_ = runtime_.open_channel(
      std::get<Port>(found),
      {.opened = [this] { on_opened(); },
       .failed = [this](const LinkError& error) { fail(explain_failure(error)); },
       .received = [this](ByteView bytes) { on_received(bytes); },
       .closed = [this](const std::string& cause) { on_closed(cause); }});
}

void Link::on_opened() {
  stage_ = Stage::open;
  timer_.at(never);
  opened_at_ = runtime_.now();
  back_off_.connected(opened_at_);
  greeting_ = {};
  events_.opened();
}

void Link::on_received(ByteView bytes) {
  if (std::holds_alternative<std::string>(port_)) {
    events_.received(bytes);
    return;
  }
  const Bytes data = greeting_.filter(bytes);
  if (greeting_.is_telnet()) {
    on_closed("Telnet");
  } else if (!data.empty()) {
    events_.received(data);
  }
}

void Link::on_closed(const std::string& cause) {
  back_off_.disconnected(runtime_.now());
  const std::string name = to_string(port_);
  if (std::holds_alternative<std::string>(port_)) {
    fail({LinkError::Kind::missing,
          fmt::format("Lost {} ({}). Check that the adapter is plugged in.", name, cause)});
  } else if (const auto complaint = greeting_.complaint(name)) {
    fail(*complaint);
  } else {
    fail({LinkError::Kind::other, fmt::format("The serial server at {} hung up ({}). Check the "
                                              "server, the network, and for another client.",
                                              name, cause)});
  }
}

LinkError Link::explain_failure(const LinkError& cause) const {
  if (std::holds_alternative<std::string>(port_)) {
    return cause;
  }
  return {cause.kind,
          fmt::format(
              "Cannot connect to {}: {}. Check the address, and that the serial server is running.",
              to_string(port_), cause.message)};
}

void Link::fail(const LinkError& error) {
  // At once: while we hold a dead descriptor, a replugged adapter gets another name.
  channel_.reset();
  stage_ = Stage::backing_off;
  const Duration delay = back_off_.next();
  timer_.after(urgent_ ? std::min(delay, urgent_retry) : delay);
  events_.lost(error);
}

void Link::reopen() {
  channel_.reset();
  stage_ = Stage::pausing;
  timer_.after(reopen_pause);
}

void Link::set_urgent(bool urgent) {
  if (!std::exchange(urgent_, urgent) && urgent && stage_ == Stage::backing_off) {
    timer_.after({});
  }
}

void Link::write(ByteView bytes) {
  if (is_open()) {
    channel_->write(bytes);
  }
}

}  // namespace protocol
