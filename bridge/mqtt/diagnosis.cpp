#include "bridge/mqtt/diagnosis.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "bridge/mqtt/reason_codes.hpp"
#include "config/password_hint.hpp"
#include "protocol/io/tcp.hpp"

namespace bridge {
namespace {

constexpr int patience_seconds = 3;

BrokerFault explain_certificate(long verdict, const std::string& host) {
  const std::string reason = X509_verify_cert_error_string(verdict);
  switch (verdict) {
    case X509_V_ERR_HOSTNAME_MISMATCH:
    case X509_V_ERR_IP_ADDRESS_MISMATCH:
      return {"name", fmt::format("its certificate is not for the host name {} ({}). Use the name "
                                  "that the certificate was made for in mqtt.url.",
                                  host, reason)};
    case X509_V_ERR_CERT_HAS_EXPIRED:
    case X509_V_ERR_CERT_NOT_YET_VALID:
      return {"date",
              fmt::format(
                  "its certificate is out of date ({}). Renew it, or check this machine's clock.",
                  reason)};
    default:
      return {"trust", fmt::format("its certificate is not signed by a trusted CA ({}). Give the "
                                   "CA's certificate as mqtt.tls.ca_file.",
                                   reason)};
  }
}

std::string openssl_reason() {
  const char* reason = ERR_reason_error_string(ERR_peek_last_error());
  return reason != nullptr ? reason : "no answer";
}

std::optional<BrokerFault> try_handshake(const config::Mqtt& config, int descriptor) {
  const config::Tls& tls = config.tls;
  const std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)> context(SSL_CTX_new(TLS_client_method()),
                                                                  SSL_CTX_free);
  // Without this, OpenSSL would ask the terminal for an encrypted key's pass phrase.
  SSL_CTX_set_default_passwd_cb(context.get(), [](char*, int, int, void*) { return 0; });
  const bool trusts = tls.ca_file.empty() ? SSL_CTX_set_default_verify_paths(context.get()) == 1
                                          : SSL_CTX_load_verify_locations(
                                                context.get(), tls.ca_file.c_str(), nullptr) == 1;
  const std::string& key_file = tls.key_file.empty() ? tls.cert_file : tls.key_file;
  if (!trusts ||
      (!tls.cert_file.empty() &&
       (SSL_CTX_use_certificate_chain_file(context.get(), tls.cert_file.c_str()) != 1 ||
        SSL_CTX_use_PrivateKey_file(context.get(), key_file.c_str(), SSL_FILETYPE_PEM) != 1))) {
    return BrokerFault{"files", fmt::format("the files under mqtt.tls cannot be used ({}). The key "
                                            "must match the certificate, and have no pass phrase.",
                                            openssl_reason())};
  }
  SSL_CTX_set_verify(context.get(), tls.insecure ? SSL_VERIFY_NONE : SSL_VERIFY_PEER, nullptr);
  const std::unique_ptr<SSL, decltype(&SSL_free)> session(SSL_new(context.get()), SSL_free);
  const std::string& host = config.url.endpoint.host;
  SSL_set_fd(session.get(), descriptor);
  SSL_set1_host(session.get(), host.c_str());
  SSL_set_tlsext_host_name(session.get(), host.c_str());
  if (SSL_connect(session.get()) == 1) {
    // Under TLS 1.3, a refused client certificate shows only after the handshake.
    char byte = 0;
    if (SSL_get_error(session.get(), SSL_read(session.get(), &byte, 1)) != SSL_ERROR_SSL) {
      return std::nullopt;
    }
    return BrokerFault{
        "client",
        fmt::format(
            "it ends the TLS session ({}). Check the client certificate, mqtt.tls.cert_file.",
            openssl_reason())};
  }
  const long verdict = SSL_get_verify_result(session.get());
  if (verdict != X509_V_OK && !tls.insecure) {
    return explain_certificate(verdict, host);
  }
  return BrokerFault{"handshake",
                     fmt::format("the TLS handshake fails ({}). Check that this port speaks TLS, "
                                 "and whether it wants a client certificate.",
                                 openssl_reason())};
}

BrokerFault explain_refusal(const config::Mqtt& config, MqttVersion version, int code) {
  using Kind = BrokerFault::Kind;
  const bool old_login_code = code == 4 || code == 5;
  if (old_login_code || code == reason::bad_login || code == reason::not_authorised) {
    const std::string hint = config::password_hint(config);
    // An old broker that misreads an MQTT 5 packet may blame the login.
    return {"login",
            fmt::format("it refuses the login as not authorised. Check mqtt.username and the "
                        "password{}.{}",
                        config.client_id.empty() ? "" : ", and mqtt.client_id",
                        hint.empty() ? "" : " " + hint),
            old_login_code && version == MqttVersion::v5 ? Kind::refused : Kind::login, code};
  }
  if (code == 1 || code == reason::unsupported_version) {
    return {"version",
            fmt::format("it does not speak MQTT {}. Check mqtt.protocol.", to_string(version)),
            Kind::refused, code};
  }
  if (code == 2 || code == reason::bad_client_id) {
    return {"client id", "it refuses the client id. Check mqtt.client_id.", Kind::refused, code};
  }
  return {"refused",
          fmt::format("it refuses the connection ({}). Check its log.", reason::describe(code)),
          Kind::refused, code};
}

BrokerFault unreachable(const protocol::LinkError& error) {
  return {broker_unreachable, error.message + ". Check mqtt.url, and that the broker is running."};
}

BrokerFault try_connecting(const config::Mqtt& config) {
  const protocol::Opened opened =
      protocol::connect_tcp(config.url.endpoint, std::chrono::seconds(patience_seconds));
  if (const auto* error = std::get_if<protocol::LinkError>(&opened)) {
    return unreachable(*error);
  }
  const int descriptor = std::get<int>(opened);
  const timeval patience{.tv_sec = patience_seconds};
  fcntl(descriptor, F_SETFL, 0);
  setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  const auto fault = config.url.tls ? try_handshake(config, descriptor) : std::nullopt;
  close(descriptor);
  return fault.value_or(
      BrokerFault{broker_unreachable,
                  "its port is open, but does not answer as MQTT. Check the scheme and port in "
                  "mqtt.url, and that the broker is not stuck.",
                  BrokerFault::Kind::no_answer});
}

BrokerFault in_full(const config::Mqtt& config, BrokerFault fault) {
  fault.message =
      fmt::format("Cannot connect to the broker at {}: {}", to_string(config.url), fault.message);
  return fault;
}

}  // namespace

std::optional<BrokerFault> diagnose_name(const config::Mqtt& config) {
  const auto error = protocol::look_up(config.url.endpoint);
  return error ? std::optional(in_full(config, unreachable(*error))) : std::nullopt;
}

BrokerFault diagnose(const config::Mqtt& config, MqttVersion version, int connack_code) {
  return in_full(config, connack_code > 0 ? explain_refusal(config, version, connack_code)
                                          : try_connecting(config));
}

}  // namespace bridge
