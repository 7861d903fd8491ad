#include "installer/socket.hpp"

#include <fmt/core.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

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

std::string explain_failed_handshake(const SSL* session, const std::string& host) {
  const long verdict = SSL_get_verify_result(session);
  const std::string reason = X509_verify_cert_error_string(verdict);
  switch (verdict) {
    case X509_V_OK:
      return "the TLS handshake fails. If your browser shows http:// for it, write that too.";
    case X509_V_ERR_HOSTNAME_MISMATCH:
    case X509_V_ERR_IP_ADDRESS_MISMATCH:
      return fmt::format("its certificate is not for {}. Use the name that it was made for.", host);
    case X509_V_ERR_CERT_HAS_EXPIRED:
    case X509_V_ERR_CERT_NOT_YET_VALID:
      return fmt::format("its certificate is out of date ({}). Renew it, or check the clock here.",
                         reason);
    default:
      return fmt::format(
          "its certificate is not signed by a trusted authority ({}). Give the authority's "
          "certificate to \"home-assistant\" with --ca-file.",
          reason);
  }
}

}  // namespace

Server::Server(Address address, const std::string& ca_file) : address_(std::move(address)) {
  if (!address_.tls) {
    if (!ca_file.empty()) {
      throw base::BadInput("--ca-file needs an address that starts with https://.");
    }
    return;
  }
  tls_context_.reset(SSL_CTX_new(TLS_client_method()), SSL_CTX_free);
  SSL_CTX_set_verify(tls_context(), SSL_VERIFY_PEER, nullptr);
  SSL_CTX_set_min_proto_version(tls_context(), TLS1_2_VERSION);
  if (ca_file.empty()) {
    SSL_CTX_set_default_verify_paths(tls_context());
  } else if (SSL_CTX_load_verify_locations(tls_context(), ca_file.c_str(), nullptr) != 1) {
    // This throws a better message if the file cannot be read at all.
    config::read_bytes(ca_file);
    throw base::BadInput(ca_file + " holds no certificate in the PEM format.");
  }
}

Socket::Descriptor::~Descriptor() {
  if (number >= 0) {
    close(number);
  }
}

Socket::Socket(const Server& server, base::Duration patience) {
  allow(patience);
  connect(server.address().endpoint);
  if (server.address().tls) {
    start_tls(server);
  }
}

void Socket::allow(base::Duration patience) {
  patience_ = patience;
  deadline_ = base::Clock::now() + patience;
}

void Socket::connect(const protocol::Endpoint& endpoint) {
  // A name lookup cannot be cancelled, so it gets a thread that can be left behind.
  std::packaged_task task(
      [endpoint] { return protocol::connect_tcp(endpoint, patience_for_one_address); });
  std::future<protocol::Opened> future = task.get_future();
  std::thread thread(std::move(task));
  if (future.wait_until(deadline_) != std::future_status::ready) {
    thread.detach();
    time_out();
  }
  thread.join();
  const protocol::Opened opened = future.get();
  if (const auto* error = std::get_if<protocol::LinkError>(&opened)) {
    throw ConnectionError(error->message +
                          (error->kind == protocol::LinkError::Kind::missing
                               ? ". Check the name, or use the IP address."
                               : ". Check the address and its port, which is often 8123."));
  }
  descriptor_.number = std::get<int>(opened);
  const int yes = 1;
  setsockopt(descriptor_.number, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
}

void Socket::start_tls(const Server& server) {
  const std::string& host = server.address().endpoint.host;
  tls_.reset(SSL_new(server.tls_context()), SSL_free);
  SSL_set_fd(tls_.get(), descriptor_.number);
  if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(tls_.get()), host.c_str()) != 1) {
    SSL_set1_host(tls_.get(), host.c_str());
    SSL_set_tlsext_host_name(tls_.get(), host.c_str());
  }
  int result = 0;
  do {
    ERR_clear_error();
    result = SSL_connect(tls_.get());
  } while (must_repeat(result, POLLIN));
  if (result != 1) {
    throw ConnectionError(explain_failed_handshake(tls_.get(), host));
  }
}

void Socket::time_out() const {
  throw ConnectionError(
      fmt::format("it gives no answer within {}. Check the address, and that it is running.",
                  base::format_duration(patience_)));
}

void Socket::wait_for(short events) const {
  const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline_ - base::Clock::now());
  pollfd ready{.fd = descriptor_.number, .events = events};
  poll(&ready, 1, static_cast<int>(std::max<std::int64_t>(left.count(), 0)));
}

bool Socket::must_repeat(long result, short events) const {
  const bool would_block = result < 0 && (errno == EAGAIN || errno == EINTR);
  const int tls_error = tls_ ? SSL_get_error(tls_.get(), static_cast<int>(result)) : 0;
  if (base::Clock::now() >= deadline_) {
    time_out();
  }
  if (tls_ ? tls_error != SSL_ERROR_WANT_READ && tls_error != SSL_ERROR_WANT_WRITE : !would_block) {
    return false;
  }
  if (tls_) {
    events = tls_error == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT;
  }
  wait_for(events);
  return true;
}

std::size_t Socket::read_some(std::span<char> buffer) {
  long result = 0;
  do {
    ERR_clear_error();
    result = tls_ ? SSL_read(tls_.get(), buffer.data(), static_cast<int>(buffer.size()))
                  : recv(descriptor_.number, buffer.data(), buffer.size(), 0);
  } while (must_repeat(result, POLLIN));
  return static_cast<std::size_t>(std::max(result, 0L));
}

std::size_t Socket::write_some(std::span<const char> bytes) {
  long result = 0;
  do {
    ERR_clear_error();
    result = tls_ ? SSL_write(tls_.get(), bytes.data(), static_cast<int>(bytes.size()))
                  : send(descriptor_.number, bytes.data(), bytes.size(), MSG_NOSIGNAL);
  } while (must_repeat(result, POLLOUT));
  return static_cast<std::size_t>(std::max(result, 0L));
}

}  // namespace installer
