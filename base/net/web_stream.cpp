#include "base/net/web_stream.hpp"

#include <boost/asio/ssl/context.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>
#include <boost/beast/websocket/stream.hpp>

#include "base/net/acknowledge.hpp"
#include "base/net/certificate.hpp"
#include "base/net/tcp_or_tls.hpp"
#include "base/version.hpp"

namespace base {
namespace {

namespace asio = boost::asio;
namespace beast = boost::beast;
namespace http = beast::http;
namespace ssl = asio::ssl;
namespace websocket = beast::websocket;
using asio::ip::tcp;
using beast::error_code;
using Kind = NetError::Kind;

using Frames = websocket::stream<TcpOrTls, false>;

/// The entity registry of a large home takes some megabytes.
constexpr std::size_t max_answer_size = std::size_t{64} * 1024 * 1024;
constexpr std::size_t relay_chunk_size = std::size_t{32} * 1024;

/// The one type of handler for every operation, so that Beast's code for each exists only once.
struct Handler {
  std::function<void(error_code, std::size_t)> call;
  void operator()(error_code error, std::size_t size = 0) const { call(error, size); }
};

ssl::context context_for(const Tls& tls) try {
  ssl::context context(ssl::context::tls_client);
  SSL_CTX_set_min_proto_version(context.native_handle(), TLS1_2_VERSION);
  context.set_verify_mode(tls.insecure ? ssl::verify_none : ssl::verify_peer);
  // Without this, OpenSSL would ask the terminal for an encrypted key's pass phrase.
  context.set_password_callback([](auto /*size*/, auto /*purpose*/) { return std::string(); });
  if (tls.ca_file.empty()) {
    context.set_default_verify_paths();
  } else {
    context.load_verify_file(tls.ca_file);
  }
  if (!tls.cert_file.empty()) {
    context.use_certificate_chain_file(tls.cert_file);
    context.use_private_key_file(tls.key_file.empty() ? tls.cert_file : tls.key_file,
                                 ssl::context::pem);
  }
  return context;
} catch (const boost::system::system_error& error) {
  throw NetError(Kind::tls_files, error.code().message());
}

void throw_if_failed(error_code error) {
  if (!error) {
    return;
  }
  const bool is_closed = error.category() == asio::error::get_system_category() ||
                         error == asio::error::eof || error == ssl::error::stream_truncated ||
                         error == websocket::error::closed || error == http::error::end_of_stream ||
                         error == http::error::partial_message;
  throw NetError(error == beast::error::timeout                        ? Kind::timed_out
                 : error.category() == asio::error::get_ssl_category() ? Kind::tls_ended
                 : is_closed                                           ? Kind::closed
                                                                       : Kind::unreadable,
                 error.message());
}

void set_headers(http::fields& message, const std::map<std::string, std::string>& headers) {
  // Some tunnels and firewalls refuse a request without it.
  message.set(http::field::user_agent, "projector-bridge/" + version());
  for (const auto& [name, value] : headers) {
    message.set(name, value);
  }
}

/// Small messages go out at once, instead of waiting 40 ms for more.
void adopt(tcp::socket& socket, int descriptor) {
  socket.assign(tcp::v4(), descriptor);
  error_code ignored;
  socket.set_option(tcp::no_delay(true), ignored);
}

/// Passes bytes both ways, and stops the context when it is over.
class Relay {
 public:
  Relay(asio::io_context& context, Frames& web, int descriptor)
      : context_(context), web_(web), local_(context) {
    adopt(local_, descriptor);
    web.binary(true);
    web.auto_fragment(false);
    web.read_message_max(0);
    pass_inwards();
    pass_outwards();
  }

 private:
  Handler then(std::function<void(std::size_t)> next) {
    return {[this, next = std::move(next)](error_code error, std::size_t size) {
      error ? context_.stop() : next(size);
    }};
  }

  void pass_inwards() {
    web_.async_read_some(asio::buffer(inward_), then([this](std::size_t size) {
                           acknowledge_now(beast::get_lowest_layer(web_).socket().native_handle());
                           asio::async_write(local_, asio::buffer(inward_, size),
                                             Handler{[this](error_code, std::size_t) {
                                               // If the local side has gone, its last words must
                                               // still go out, so this is not the end.
                                               pass_inwards();
                                             }});
                         }));
  }

  void pass_outwards() {
    local_.async_read_some(asio::buffer(outward_),
                           Handler{[this](error_code error, std::size_t size) {
                             if (error) {
                               web_.async_close(websocket::close_code::normal,
                                                then([this](std::size_t) { context_.stop(); }));
                             } else {
                               web_.async_write(asio::const_buffer(outward_.data(), size),
                                                then([this](std::size_t) { pass_outwards(); }));
                             }
                           }});
  }

  asio::io_context& context_;
  Frames& web_;
  tcp::socket local_;
  std::vector<char> inward_ = std::vector<char>(relay_chunk_size);
  std::vector<char> outward_ = std::vector<char>(relay_chunk_size);
};

}  // namespace

struct WebStream::Impl {
  /// Starts an operation, and waits for its end.
  template <class Start>
  error_code await(Start start) {
    if (Clock::now() >= deadline) {
      return beast::error::timeout;
    }
    link.tcp.expires_at(deadline);
    error_code result;
    start(Handler{[&result](error_code error, std::size_t) { result = error; }});
    context.restart();
    context.run();
    return result;
  }

  asio::io_context context{1};
  std::optional<ssl::context> tls_context;
  Frames frames{context};
  TcpOrTls& link = frames.next_layer();
  Time deadline;
};

void check_tls_files(const Tls& tls) { context_for(tls); }

WebStream::WebStream(int descriptor, Time deadline) : impl_(std::make_unique<Impl>()) {
  adopt(impl_->link.tcp.socket(), descriptor);
  impl_->deadline = deadline;
}

WebStream::~WebStream() = default;

void WebStream::set_deadline(Time deadline) { impl_->deadline = deadline; }

void WebStream::start_tls(const Tls& tls, const std::string& host) {
  ssl::context& context = impl_->tls_context.emplace(context_for(tls));
  auto& secure = impl_->link.tls.emplace(impl_->link.tcp, context);
  SSL* const session = secure.native_handle();
  if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(session), host.c_str()) != 1) {
    SSL_set1_host(session, host.c_str());
    SSL_set_tlsext_host_name(session, host.c_str());
  }
  const error_code error = impl_->await(
      [&](Handler done) { secure.async_handshake(ssl::stream_base::client, std::move(done)); });
  if (SSL_get_verify_result(session) != X509_V_OK && !tls.insecure) {
    throw certificate_error(*session);
  }
  if (error && error != beast::error::timeout) {
    throw NetError(Kind::tls_handshake, error.message());
  }
  throw_if_failed(error);
}

void WebStream::wait_for_data() {
  char byte = 0;
  throw_if_failed(impl_->await(
      [&](Handler done) { impl_->link.async_read_some(asio::buffer(&byte, 1), std::move(done)); }));
}

HttpResponse WebStream::send(const HttpRequest& request) {
  http::request<http::string_body> message(http::string_to_verb(request.method), request.target, 11,
                                           request.body);
  message.set(http::field::host, request.host);
  set_headers(message, request.headers);
  message.prepare_payload();
  throw_if_failed(impl_->await(
      [&](Handler done) { http::async_write(impl_->link, message, std::move(done)); }));

  beast::flat_buffer buffer;
  http::response_parser<http::string_body> parser;
  parser.body_limit(max_answer_size);
  throw_if_failed(impl_->await(
      [&](Handler done) { http::async_read(impl_->link, buffer, parser, std::move(done)); }));
  auto answer = parser.release();
  return {answer.result_int(), std::move(answer.body()), std::string(answer[http::field::location]),
          answer.keep_alive()};
}

void WebStream::upgrade(const HttpRequest& request) {
  websocket::response_type answer;
  const error_code error = impl_->await([&](Handler done) {
    impl_->frames.read_message_max(max_answer_size);
    impl_->frames.set_option(websocket::stream_base::decorator(
        [headers = request.headers](websocket::request_type& message) {
          set_headers(message, headers);
        }));
    impl_->frames.async_handshake(answer, request.host, request.target, std::move(done));
  });
  if (error == websocket::condition::handshake_failed) {
    throw NetError(Kind::no_websocket, error.message(), answer.result_int());
  }
  if (error == http::error::body_limit) {
    throw NetError(Kind::no_websocket, error.message());
  }
  throw_if_failed(error);
}

void WebStream::send_text(std::string_view text) {
  throw_if_failed(impl_->await([&](Handler done) {
    impl_->frames.async_write(asio::const_buffer(text.data(), text.size()), std::move(done));
  }));
}

std::string WebStream::receive_text() {
  std::string text;
  std::vector<char> chunk(relay_chunk_size);
  for (bool is_whole = false; !is_whole;) {
    throw_if_failed(impl_->await([&](const Handler& done) {
      impl_->frames.async_read_some(asio::buffer(chunk),
                                    Handler{[&, done](error_code error, std::size_t size) {
                                      text.append(chunk.data(), size);
                                      is_whole = impl_->frames.is_message_done();
                                      done(error);
                                    }});
    }));
  }
  return text;
}

void WebStream::relay(int descriptor) {
  impl_->link.tcp.expires_never();
  Relay relay(impl_->context, impl_->frames, descriptor);
  impl_->context.restart();
  impl_->context.run();
  impl_->link.tcp.close();
}

void WebStream::stop_relaying() {
  asio::post(impl_->context, [this] { impl_->context.stop(); });
}

}  // namespace base
