#include "mqtt/diagnosis.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>

#include "base/text.hpp"
#include "config/password_hint.hpp"
#include "mqtt/reason_codes.hpp"
#include "protocol/io/tcp.hpp"

namespace mqtt {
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

std::string websocket_request(const config::BrokerUrl& url) {
  return fmt::format(
      "GET {} HTTP/1.1\r\nHost: {}\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
      "Sec-WebSocket-Key: cHJvamVjdG9yLWJyaWRnZQ==\r\nSec-WebSocket-Version: 13\r\n"
      "Sec-WebSocket-Protocol: mqtt\r\n\r\n",
      url.path.empty() ? "/mqtt" : url.path, to_string(url.endpoint));
}

/// Takes the start of the answer to that request, such as "HTTP/1.1 404".
std::optional<BrokerFault> explain_http(std::string_view answer) {
  const int status =
      answer.starts_with("HTTP/1.") ? base::parse_integer(answer.substr(9, 3)).value_or(101) : 101;
  if (status == 101) {
    return std::nullopt;
  }
  const char* advice =
      status == 401 || status == 403
          ? "It wants a login of its own, and the bridge does not pass mqtt.username to a proxy. "
            "Check the proxy's access rules, and any token in mqtt.url."
      : status >= 500
          ? "A proxy says this if it cannot reach the broker. Check that that is running."
          : "Check the path in mqtt.url, and that a proxy passes WebSockets on.";
  return BrokerFault{fmt::format("http {}", status),
                     fmt::format("a web server answers with HTTP status {}. {}", status, advice)};
}

using HttpStart = std::array<char, 12>;

std::optional<BrokerFault> try_websocket(const config::BrokerUrl& url, int descriptor) {
  const std::string request = websocket_request(url);
  HttpStart answer{};
  send(descriptor, request.data(), request.size(), MSG_NOSIGNAL);
  recv(descriptor, answer.data(), answer.size(), MSG_WAITALL);
  return explain_http({answer.data(), answer.size()});
}

std::optional<BrokerFault> try_handshake(const config::Mqtt& config, int descriptor) {
  const base::Tls& tls = config.tls;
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
    if (config.url.websocket) {
      const std::string request = websocket_request(config.url);
      SSL_write(session.get(), request.data(), static_cast<int>(request.size()));
    }
    // Under TLS 1.3, a refused client certificate shows only after the handshake.
    HttpStart answer{};
    const int result = SSL_read(session.get(), answer.data(), answer.size());
    if (SSL_get_error(session.get(), result) != SSL_ERROR_SSL) {
      return explain_http({answer.data(), answer.size()});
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
    return {
        "login",
        fmt::format(
            "it refuses the login as not authorised. Check mqtt.username and mqtt.password{}.{}",
            config.client_id.empty() ? "" : ", and mqtt.client_id", hint.empty() ? "" : " " + hint),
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
  if (code == reason::retain_not_supported) {
    return {"retain",
            "it does not retain messages, and the bridge needs that. Check its settings, in "
            "Mosquitto retain_available.",
            Kind::refused, code};
  }
  return {"refused",
          fmt::format("it refuses the connection ({}). Check its log.", reason::describe(code)),
          Kind::refused, code};
}

/// Nothing if all that lies below MQTT works.
std::optional<BrokerFault> try_connecting(const config::Mqtt& config) {
  const protocol::Opened opened =
      protocol::connect_tcp(config.url.endpoint, std::chrono::seconds(patience_seconds));
  if (const auto* error = std::get_if<protocol::LinkError>(&opened)) {
    return BrokerFault{broker_unreachable,
                       error->message + ". Check mqtt.url, and that the broker is running."};
  }
  const int descriptor = std::get<int>(opened);
  const timeval patience{.tv_sec = patience_seconds};
  fcntl(descriptor, F_SETFL, 0);
  setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  auto fault = config.url.tls         ? try_handshake(config, descriptor)
               : config.url.websocket ? try_websocket(config.url, descriptor)
                                      : std::nullopt;
  close(descriptor);
  return fault;
}

/// Without a file, a key can be given only as an option or a variable.
std::string with_names_outside_a_file(std::string text) {
  for (const auto& [key, name] : std::initializer_list<std::pair<std::string_view, const char*>>{
           {"mqtt.url", "--broker"},
           {"mqtt.username", "the variable PROJECTOR_BRIDGE_MQTT_USERNAME"},
           {"mqtt.password_file", "PROJECTOR_BRIDGE_MQTT_PASSWORD_FILE"},
           {"mqtt.password", "PROJECTOR_BRIDGE_MQTT_PASSWORD"},
           {"mqtt.client_id", "the variable PROJECTOR_BRIDGE_MQTT_CLIENT_ID"},
           {"mqtt.protocol", "the variable PROJECTOR_BRIDGE_MQTT_PROTOCOL"},
           {"mqtt.qos", "QoS, which the variable PROJECTOR_BRIDGE_MQTT_QOS sets"},
           {"mqtt.tls.ca_file", "the variable PROJECTOR_BRIDGE_MQTT_TLS_CA_FILE"},
           {"mqtt.tls.cert_file", "the variable PROJECTOR_BRIDGE_MQTT_TLS_CERT_FILE"},
           {"mqtt.tls", "PROJECTOR_BRIDGE_MQTT_TLS_*"}}) {
    for (std::size_t at = text.find(key); at != std::string::npos; at = text.find(key, at)) {
      text.replace(at, key.size(), name);
    }
  }
  return text;
}

BrokerFault cannot_connect(const config::BrokerUrl& url, BrokerFault fault) {
  const bool is_a_broker = fault.kind == BrokerFault::Kind::login;
  const std::string hint = is_a_broker ? "" : hint_about_port(url);
  fault.message = fmt::format("Cannot connect to the broker at {}: {}{}", to_string(url),
                              fault.message, hint.empty() ? "" : " " + hint);
  return fault;
}

}  // namespace

BrokerFault diagnose(const config::Mqtt& config, MqttVersion version, int connack_code) {
  // Paho takes the bytes of a web server's error page for the broker's answer.
  auto fault = connack_code <= 0 || config.url.websocket ? try_connecting(config) : std::nullopt;
  if (!fault && connack_code > 0) {
    fault = explain_refusal(config, version, connack_code);
  } else if (!fault) {
    fault = {broker_unreachable,
             "its port is open, but does not answer as MQTT. Check the scheme and port in "
             "mqtt.url, and that the broker is not stuck.",
             BrokerFault::Kind::no_answer};
  }
  if (!config.has_file) {
    fault->message = with_names_outside_a_file(fault->message);
  }
  return cannot_connect(config.url, *fault);
}

BrokerFault explain_dropped_attempts(const config::BrokerUrl& url) {
  return cannot_connect(
      url, {broker_unreachable, "it hangs up on some attempts. Check its log, and the network."});
}

}  // namespace mqtt
