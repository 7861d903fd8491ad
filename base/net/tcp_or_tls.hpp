#pragma once

#include <boost/asio/post.hpp>
#include <boost/beast/core/tcp_stream.hpp>
#include <boost/beast/ssl/ssl_stream.hpp>
#include <functional>
#include <optional>

namespace base {

/// Beast's `tcp_stream`, with or without its `ssl_stream` on top. Beast would build HTTP and
/// WebSocket once for each of the two, which takes over twice as long to compile.
struct TcpOrTls {
  using executor_type = boost::beast::tcp_stream::executor_type;
  using Handler = std::function<void(boost::beast::error_code, std::size_t)>;

  explicit TcpOrTls(boost::asio::io_context& context) : tcp(context) {}

  executor_type get_executor() { return tcp.get_executor(); }
  boost::beast::tcp_stream& next_layer() { return tcp; }

  template <class Buffers, class Done>
  void async_read_some(const Buffers& buffers, Done done) {
    const auto all = listed<boost::asio::mutable_buffer>(buffers);
    tls ? tls->async_read_some(all, copyable(std::move(done)))
        : tcp.async_read_some(all, copyable(std::move(done)));
  }

  template <class Buffers, class Done>
  void async_write_some(const Buffers& buffers, Done done) {
    const auto all = listed<boost::asio::const_buffer>(buffers);
    tls ? tls->async_write_some(all, copyable(std::move(done)))
        : tcp.async_write_some(all, copyable(std::move(done)));
  }

  /// The socket is closed when it is destroyed.
  template <class Done>
  friend void async_teardown(boost::beast::role_type /*role*/, TcpOrTls& stream, Done done) {
    boost::asio::post(stream.get_executor(), [done = std::move(done)]() mutable { done({}); });
  }

  boost::beast::tcp_stream tcp;
  std::optional<boost::beast::ssl_stream<boost::beast::tcp_stream&>> tls;

 private:
  template <class Buffer, class Buffers>
  static std::vector<Buffer> listed(const Buffers& buffers) {
    return {boost::asio::buffer_sequence_begin(buffers), boost::asio::buffer_sequence_end(buffers)};
  }

  template <class Done>
  static Handler copyable(Done done) {
    return [shared = std::make_shared<Done>(std::move(done))](
               boost::beast::error_code error, std::size_t size) { (*shared)(error, size); };
  }
};

}  // namespace base
