#include "mqtt/carrier.hpp"

#include "protocol/io/tcp.hpp"

namespace mqtt {

std::unique_ptr<base::WebStream> open_carrier(const config::Mqtt& config,
                                              const std::string& address, base::Duration patience) {
  const config::BrokerUrl& url = config.url;
  const protocol::Opened opened = protocol::connect_tcp({address, url.endpoint.port}, patience);
  if (const auto* error = std::get_if<protocol::LinkError>(&opened)) {
    throw base::NetError(base::NetError::Kind::unreachable, error->message);
  }
  auto stream =
      std::make_unique<base::WebStream>(std::get<int>(opened), base::Clock::now() + patience);
  if (url.tls) {
    stream->start_tls(config.tls, url.endpoint.host);
  }
  if (url.websocket) {
    const std::string host = to_string(url.endpoint);
    stream->upgrade({.host = host,
                     .target = url.path.empty() ? "/mqtt" : url.path,
                     .headers = {{"Origin", (url.tls ? "https://" : "http://") + host},
                                 {"Sec-WebSocket-Protocol", "mqtt"}}});
  }
  return stream;
}

}  // namespace mqtt
