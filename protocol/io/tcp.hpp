#pragma once

#include "protocol/io/port.hpp"
#include "protocol/time.hpp"

namespace protocol {

/// What to add to the report of a failed lookup, or nothing. Like that report, it has no final
/// stop.
std::string lookup_advice(const Endpoint& endpoint);

/// Looks the name up and connects. It blocks, for ever if the name server does, so it belongs
/// in a BackgroundTask. The error's message is only the cause.
Opened connect_tcp(const Endpoint& endpoint, Duration timeout);

/// Sets a socket up for small frames that are worthless once they are late.
void tune_for_frames(int descriptor);

}  // namespace protocol
