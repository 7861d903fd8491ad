#include "installer/web.hpp"

#include <fmt/core.h>

#include <future>
#include <thread>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "config/text_file.hpp"
#include "protocol/io/tcp.hpp"

namespace installer {
namespace {

/// Short enough to leave time for a name's second address.
constexpr auto patience_for_one_address = std::chrono::seconds(4);

std::string explain(const base::NetError& error, const std::string& host, base::Duration patience) {
  using enum base::NetError::Kind;
  switch (error.kind) {
    case timed_out:
      return fmt::format("it gives no answer within {}. Check the address, and that it is running.",
                         base::format_duration(patience));
    case closed:
    case tls_ended:
      return "it has closed the connection. Check that it is running, and that the port and "
             "http:// or https:// are as in your browser.";
    case tls_handshake:
      return "the TLS handshake fails. If your browser shows http:// for it, write that too.";
    case certificate_name:
      return fmt::format("its certificate is not for {} ({}). Use a name that it was made for.",
                         host, error.what());
    case certificate_date:
      return fmt::format("its certificate is out of date ({}). Renew it, or check the clock here.",
                         error.what());
    case certificate_trust:
      return fmt::format(
          "its certificate is not signed by a trusted authority ({}). Give the authority's "
          "certificate to \"home-assistant\" with --ca-file.",
          error.what());
    default:
      return fmt::format(
          "its answer cannot be read ({}). Check that the address is the one in your browser.",
          error.what());
  }
}

/// Makes the call, and turns its NetError into a ConnectionError.
template <class Call>
auto explaining(const std::string& host, base::Duration patience, Call call) {
  try {
    return call();
  } catch (const base::NetError& error) {
    if (error.kind == base::NetError::Kind::no_websocket) {
      throw UpgradeDeclined();
    }
    throw ConnectionError(explain(error, host, patience));
  }
}

std::unique_ptr<base::WebStream> connect(const Server& server, base::Time deadline) {
  const protocol::Endpoint& endpoint = server.address().endpoint;
  // A name lookup cannot be cancelled, so it gets a thread that can be left behind.
  std::packaged_task task(
      [endpoint] { return protocol::connect_tcp(endpoint, patience_for_one_address); });
  std::future<protocol::Opened> future = task.get_future();
  std::thread thread(std::move(task));
  if (future.wait_until(deadline) != std::future_status::ready) {
    thread.detach();
    throw base::NetError(base::NetError::Kind::timed_out, "no connection");
  }
  thread.join();
  const protocol::Opened opened = future.get();
  if (const auto* error = std::get_if<protocol::LinkError>(&opened)) {
    throw ConnectionError(error->message +
                          (error->kind == protocol::LinkError::Kind::missing
                               ? ". Check the name, or use the IP address."
                               : ". Check the address and its port, which is often 8123 or 80."));
  }
  auto stream = std::make_unique<base::WebStream>(std::get<int>(opened), deadline);
  if (server.address().tls) {
    stream->start_tls(server.tls(), endpoint.host);
  }
  return stream;
}

}  // namespace

Server::Server(Address address, const std::string& ca_file)
    : address_(std::move(address)), tls_{.ca_file = ca_file} {
  if (ca_file.empty()) {
    return;
  }
  if (!address_.tls) {
    throw base::BadInput("--ca-file needs an address that starts with https://.");
  }
  try {
    base::check_tls_files(tls_);
  } catch (const base::NetError&) {
    // This throws a better message if the file cannot be read at all.
    config::read_bytes(ca_file);
    throw base::BadInput(ca_file + " holds no certificate in the PEM format.");
  }
}

base::HttpResponse HttpClient::send(const ApiRequest& request, base::Duration patience) {
  const Address& address = server_.address();
  base::HttpRequest message{request.method,
                            address.authority(),
                            address.target(request.path),
                            {{"Content-Type", "application/json"}},
                            request.json};
  if (!request.token.empty()) {
    message.headers["Authorization"] = "Bearer " + request.token;
  }
  return explaining(address.endpoint.host, patience, [&] {
    const base::Time deadline = base::Clock::now() + patience;
    auto stream = stream_ ? std::move(stream_) : connect(server_, deadline);
    stream->set_deadline(deadline);
    base::HttpResponse response = stream->send(message);
    if (response.keeps_alive) {
      stream_ = std::move(stream);
    }
    return response;
  });
}

WebSocket::WebSocket(const Server& server, std::string_view path, base::Duration patience)
    : host_(server.address().endpoint.host), patience_(patience) {
  explaining(host_, patience_, [&] {
    stream_ = connect(server, base::Clock::now() + patience);
    stream_->upgrade(
        {.host = server.address().authority(), .target = server.address().target(path)});
  });
}

void WebSocket::allow(base::Duration patience) {
  patience_ = patience;
  stream_->set_deadline(base::Clock::now() + patience);
}

void WebSocket::send(std::string_view text) {
  explaining(host_, patience_, [&] { stream_->send_text(text); });
}

std::string WebSocket::receive() {
  return explaining(host_, patience_, [&] { return stream_->receive_text(); });
}

}  // namespace installer
