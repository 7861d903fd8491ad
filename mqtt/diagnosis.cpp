#include "mqtt/diagnosis.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "config/keys.hpp"
#include "config/password_hint.hpp"
#include "mqtt/carrier.hpp"
#include "mqtt/reason_codes.hpp"

namespace mqtt {
namespace {

constexpr auto patience = std::chrono::seconds(3);

/// What the user calls a key. Without a file, it can be given only as an option or a variable.
std::string name_of(const std::string& key, const config::Mqtt& config) {
  if (config.has_file) {
    return key;
  }
  return key == "mqtt.url" ? "--broker" : "the variable " + config::Key{key}.variable();
}

BrokerFault explain_http_status(unsigned status, const config::Mqtt& config) {
  const std::string url = name_of("mqtt.url", config);
  std::string advice =
      fmt::format("Check the path in {}, and that a proxy passes WebSockets on.", url);
  if (status == 401 || status == 403) {
    advice = fmt::format(
        "It wants a login of its own, and the bridge does not pass {} to a proxy. Check the "
        "proxy's access rules, and any token in {}.",
        name_of("mqtt.username", config), url);
  } else if (status >= 500) {
    advice = "A proxy says this if it cannot reach the broker. Check that that is running.";
  }
  return {fmt::format("http {}", status),
          fmt::format("a web server answers with HTTP status {}. {}", status, advice)};
}

/// Nothing if the error does not show that something below MQTT is to blame.
std::optional<BrokerFault> explain(const base::NetError& error, const config::Mqtt& config) {
  using enum base::NetError::Kind;
  const auto fault = [&](const char* cause, std::string_view what, const std::string& advice) {
    return BrokerFault{cause, fmt::format("{} ({}). {}", what, error.what(), advice)};
  };
  switch (error.kind) {
    case unreachable:
      return BrokerFault{broker_unreachable,
                         fmt::format("{}. Check {}, and that the broker is running.", error.what(),
                                     name_of("mqtt.url", config))};
    case tls_files:
      return fault("files", "the files for TLS cannot be used",
                   "The key must match the certificate, and have no pass phrase.");
    case tls_handshake:
      return fault("handshake", "the TLS handshake fails",
                   "Check that this port speaks TLS, and whether it wants a client certificate.");
    case tls_ended:
      return fault("client", "it ends the TLS session",
                   "Check the client certificate, " + name_of("mqtt.tls.cert_file", config) + ".");
    case certificate_name:
      return fault(
          "name", "its certificate is not for the host name " + config.url.endpoint.host,
          "Use the name that the certificate was made for in " + name_of("mqtt.url", config) + ".");
    case certificate_date:
      return fault("date", "its certificate is out of date",
                   "Renew it, or check this machine's clock.");
    case certificate_trust:
      return fault("trust", "its certificate is not signed by a trusted CA",
                   "Give the CA's certificate as " + name_of("mqtt.tls.ca_file", config) + ".");
    case no_websocket:
      if (error.http_status > 101) {
        return explain_http_status(error.http_status, config);
      }
      return std::nullopt;
    default: return std::nullopt;
  }
}

/// Nothing if all that lies below MQTT works.
std::optional<BrokerFault> try_carrier(const config::Mqtt& config) {
  try {
    const auto carrier = open_carrier(config, config.url.endpoint.host, patience);
    // Under TLS 1.3, a refused client certificate shows only after the handshake.
    if (config.url.tls && !config.url.websocket) {
      carrier->wait_for_data();
    }
    return std::nullopt;
  } catch (const base::NetError& error) {
    return explain(error, config);
  }
}

BrokerFault explain_silence(const config::Mqtt& config, MqttVersion version) {
  // MQTT 3.1.1 has no code for a last will that the broker does not take, so it only hangs up.
  return {broker_unreachable,
          fmt::format("its port is open, but does not answer as MQTT. Check the scheme and port in "
                      "{}, and that the broker is not stuck{}.",
                      name_of("mqtt.url", config),
                      version == MqttVersion::v5
                          ? ""
                          : " and retains messages (in Mosquitto, retain_available)"),
          BrokerFault::Kind::no_answer};
}

BrokerFault explain_refusal(const config::Mqtt& config, MqttVersion version, int code) {
  using Kind = BrokerFault::Kind;
  const std::string client_id = name_of("mqtt.client_id", config);
  const bool old_login_code = code == 4 || code == 5;
  if (old_login_code || code == reason::bad_login || code == reason::not_authorised) {
    const std::string hint = config::password_hint(config);
    // An old broker that misreads an MQTT 5 packet may blame the login.
    return {"login",
            fmt::format("it refuses the login as not authorised. Check {} and {}{}.{}",
                        name_of("mqtt.username", config), name_of("mqtt.password", config),
                        config.client_id.empty() ? "" : ", and " + client_id,
                        hint.empty() ? "" : " " + hint),
            old_login_code && version == MqttVersion::v5 ? Kind::refused : Kind::login, code};
  }
  if (code == 1 || code == reason::unsupported_version) {
    return {"version",
            fmt::format("it does not speak MQTT {}. Check {}.", to_string(version),
                        name_of("mqtt.protocol", config)),
            Kind::refused, code};
  }
  if (code == 2 && version != MqttVersion::v5) {
    return {"client id",
            fmt::format("it refuses the keep-alive or the client id, and MQTT 3.1.1 does not say "
                        "which. Lower {}, now {}, if the broker has a limit for it (in Mosquitto, "
                        "max_keepalive). Check {}.",
                        name_of("mqtt.keep_alive", config),
                        base::format_duration(config.keep_alive), client_id),
            Kind::refused, code};
  }
  if (code == 2 || code == reason::bad_client_id) {
    return {"client id", "it refuses the client id. Check " + client_id + ".", Kind::refused, code};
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

}  // namespace

BrokerFault diagnose(const config::Mqtt& config, MqttVersion version, int connack_code) {
  BrokerFault fault = connack_code > 0
                          ? explain_refusal(config, version, connack_code)
                          : try_carrier(config).value_or(explain_silence(config, version));
  const bool is_a_broker = fault.kind == BrokerFault::Kind::login;
  const std::string hint = is_a_broker ? "" : hint_about_port(config.url);
  fault.message = fmt::format("Cannot connect to the broker at {}: {}{}", to_string(config.url),
                              fault.message, hint.empty() ? "" : " " + hint);
  return fault;
}

}  // namespace mqtt
