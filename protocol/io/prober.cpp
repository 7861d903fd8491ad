#include "protocol/io/prober.hpp"

#include <fmt/core.h>

#include <utility>

namespace protocol {

Prober::Prober(const Port& port)
    : line_(model_, timings_, dialect_,
            [this](ByteView frame, bool /*secret*/) {
              record('>', frame);
              link_.write(frame);
            }),
      timer_(loop_, [this] { advance(); }),
      link_(runtime_, port,
            {.opened = [this] { advance(); },
             .received =
                 [this](ByteView bytes) {
                   record('<', bytes);
                   bytes_received_ += bytes.size();
                   line_.receive(bytes, Clock::now());
                   advance();
                 },
             .lost =
                 [this](const LinkError& error) {
                   link_error_ = error;
                   loop_.stop();
                 }}) {}

std::optional<Reply> Prober::read(const Setting& setting) {
  if (link_error_) {
    return std::nullopt;
  }
  to_send_ = &setting;
  asking_ = setting.name;
  timer_.after({});
  loop_.run();
  return std::exchange(reply_, std::nullopt);
}

void Prober::advance() {
  const Time now = Clock::now();
  if (reply_) {
    return;
  }
  reply_ = line_.poll(now);
  if (reply_) {
    loop_.stop();
    return;
  }
  if (to_send_ != nullptr && link_.is_open() && line_.ready(now)) {
    line_.send(Request::read(*std::exchange(to_send_, nullptr)), now);
  }
  timer_.at(line_.next_deadline(now));
}

void Prober::record(char direction, ByteView bytes) {
  transcript_ +=
      fmt::format("{:10.1f} ms {} {}{}\n",
                  std::chrono::duration<double, std::milli>(Clock::now() - started_).count(),
                  direction, to_hex(bytes), direction == '>' ? "  # " + asking_ : "");
}

}  // namespace protocol
