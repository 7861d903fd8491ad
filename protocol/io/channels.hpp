#pragma once

#include "protocol/io/event_loop.hpp"

namespace protocol {

/// A real serial device, or a real connection to a serial server.
std::unique_ptr<Channel> open_real_channel(EventLoop& loop, const Port& port,
                                           Channel::Events events);

}  // namespace protocol
