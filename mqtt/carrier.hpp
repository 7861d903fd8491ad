#pragma once

#include "base/net/web_stream.hpp"
#include "config/config.hpp"

namespace mqtt {

/// Opens all that lies below MQTT: TCP to `address`, and then TLS and the WebSocket if the URL asks
/// for them. It blocks, and throws base::NetError.
std::unique_ptr<base::WebStream> open_carrier(const config::Mqtt& config,
                                              const std::string& address, base::Duration patience);

}  // namespace mqtt
