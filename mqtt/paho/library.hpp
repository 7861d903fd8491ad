#pragma once

#include <functional>

/// What all clients of Paho in the process share.
namespace mqtt::paho {

/// Call before a client is made. It blocks until that is safe.
void prepare_for_new_client();

/// Call when an attempt or a connection has ended.
void note_ending();

/// Runs `close` on a thread of its own, as it may block.
void close_in_background(std::function<void()> close);

/// Waits a second at most for all that is being closed, and returns whether it has finished.
bool wait_for_closing();

}  // namespace mqtt::paho
