#include "installer/web.hpp"

#include <boost/asio/io_context.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>
#include <boost/beast/websocket/stream.hpp>

namespace installer {
namespace {

namespace asio = boost::asio;
namespace beast = boost::beast;
namespace http = beast::http;

/// The entity registry of a large home takes some megabytes.
constexpr std::size_t max_answer_size = std::size_t{64} * 1024 * 1024;

/// A Socket as Beast's blocking calls want it. Asio's own sockets have no deadline for those.
class BeastSocket {
 public:
  using executor_type = asio::io_context::executor_type;

  explicit BeastSocket(Socket& socket) : socket_(socket) {}

  /// Beast asks for it, but nothing ever runs on it.
  static executor_type get_executor() {
    static asio::io_context idle;
    return idle.get_executor();
  }

  template <typename Buffers>
  std::size_t read_some(const Buffers& buffers, beast::error_code& error) {
    return transfer<char>(buffers, &Socket::read_some, error);
  }

  template <typename Buffers>
  std::size_t write_some(const Buffers& buffers, beast::error_code& error) {
    return transfer<const char>(buffers, &Socket::write_some, error);
  }

  /// Beast checks that these two exist, and never calls them.
  template <typename Buffers>
  std::size_t read_some(const Buffers& buffers);
  template <typename Buffers>
  std::size_t write_some(const Buffers& buffers);

  /// The Socket closes itself when it is destroyed.
  friend void teardown(beast::role_type /*role*/, BeastSocket& /*socket*/,
                       beast::error_code& error) {
    error = {};
  }

 private:
  /// Uses the first buffer that is not empty.
  template <typename Byte, typename Buffers>
  std::size_t transfer(const Buffers& buffers, std::size_t (Socket::*call)(std::span<Byte>),
                       beast::error_code& error) {
    error = {};
    for (const auto& buffer : beast::buffers_range_ref(buffers)) {
      if (buffer.size() != 0) {
        const std::size_t size =
            (socket_.*call)({static_cast<Byte*>(buffer.data()), buffer.size()});
        error = size == 0 ? asio::error::eof : beast::error_code();
        return size;
      }
    }
    return 0;
  }

  Socket& socket_;
};

void throw_if_failed(const beast::error_code& error) {
  if (error == asio::error::eof || error == beast::websocket::error::closed ||
      error == http::error::end_of_stream || error == http::error::partial_message) {
    throw ConnectionError(
        "it has closed the connection. Check that it is running, and that the port and http:// or "
        "https:// are as in your browser.");
  }
  if (error) {
    throw ConnectionError("its answer cannot be read (" + error.message() +
                          "). Check that the address is the one in your browser.");
  }
}

}  // namespace

HttpResponse HttpClient::send(const HttpRequest& request, base::Duration patience) {
  http::request<http::string_body> message(http::string_to_verb(request.method),
                                           server_.address().target(request.path), 11,
                                           request.json);
  message.set(http::field::host, server_.address().authority());
  message.set(http::field::content_type, "application/json");
  if (!request.token.empty()) {
    message.set(http::field::authorization, "Bearer " + request.token);
  }
  message.prepare_payload();

  std::unique_ptr<Socket> socket = std::move(socket_);
  if (!socket) {
    socket = std::make_unique<Socket>(server_, patience);
  }
  socket->allow(patience);
  BeastSocket stream(*socket);
  beast::error_code error;
  http::write(stream, message, error);
  throw_if_failed(error);

  beast::flat_buffer buffer;
  http::response_parser<http::string_body> parser;
  parser.body_limit(max_answer_size);
  http::read(stream, buffer, parser, error);
  throw_if_failed(error);
  if (parser.keep_alive()) {
    socket_ = std::move(socket);
  }
  auto answer = parser.release();
  return {answer.result_int(), std::move(answer.body()),
          std::string(answer[http::field::location])};
}

struct WebSocket::Stream {
  explicit Stream(Socket& socket) : frames(socket) {}
  beast::websocket::stream<BeastSocket, false> frames;
};

WebSocket::WebSocket(const Server& server, std::string_view path, base::Duration patience)
    : socket_(server, patience), stream_(std::make_unique<Stream>(socket_)) {
  stream_->frames.read_message_max(max_answer_size);
  beast::error_code error;
  stream_->frames.handshake(server.address().authority(), server.address().target(path), error);
  if (error == beast::websocket::condition::handshake_failed || error == http::error::body_limit) {
    throw UpgradeDeclined();
  }
  throw_if_failed(error);
}

WebSocket::~WebSocket() = default;

void WebSocket::send(std::string_view text) {
  beast::error_code error;
  stream_->frames.write(asio::buffer(text.data(), text.size()), error);
  throw_if_failed(error);
}

std::string WebSocket::receive() {
  beast::flat_buffer buffer;
  beast::error_code error;
  stream_->frames.read(buffer, error);
  throw_if_failed(error);
  return {static_cast<const char*>(buffer.data().data()), buffer.size()};
}

}  // namespace installer
