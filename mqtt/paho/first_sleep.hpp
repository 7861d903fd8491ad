#pragma once

namespace mqtt::paho {

/// Paho starts its receiving thread and opens its socket at the same time. If the thread comes
/// first, it finds no socket and sleeps for 100 ms. While this is switched on, it looks again after
/// one millisecond.
void shorten_first_sleep(bool wanted);

}  // namespace mqtt::paho
