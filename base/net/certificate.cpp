#include "base/net/certificate.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <openssl/x509v3.h>

#include <array>
#include <memory>

#include "base/text.hpp"

namespace base {
namespace {

/// A certificate that a hosting service shares among its customers can have hundreds.
constexpr std::size_t most_names_shown = 8;

std::string quote_name(const ASN1_STRING* name) {
  return quote({reinterpret_cast<const char*>(ASN1_STRING_get0_data(name)),
                static_cast<std::size_t>(ASN1_STRING_length(name))});
}

/// The host names and IP addresses, quoted.
std::vector<std::string> alternative_names(const X509* certificate) {
  const std::unique_ptr<GENERAL_NAMES, decltype(&GENERAL_NAMES_free)> entries(
      static_cast<GENERAL_NAMES*>(
          X509_get_ext_d2i(certificate, NID_subject_alt_name, nullptr, nullptr)),
      GENERAL_NAMES_free);
  std::vector<std::string> names;
  for (int i = 0; i < sk_GENERAL_NAME_num(entries.get()); ++i) {
    int type = 0;
    const auto* value = static_cast<const ASN1_STRING*>(
        GENERAL_NAME_get0_value(sk_GENERAL_NAME_value(entries.get(), i), &type));
    const int address_size = type == GEN_IPADD ? ASN1_STRING_length(value) : 0;
    if (type == GEN_DNS) {
      names.push_back(quote_name(value));
    } else if (address_size == 4 || address_size == 16) {
      std::array<char, INET6_ADDRSTRLEN> text{};
      inet_ntop(address_size == 4 ? AF_INET : AF_INET6, ASN1_STRING_get0_data(value), text.data(),
                text.size());
      names.push_back(quote(text.data()));
    }
  }
  return names;
}

std::string describe_names(const X509* certificate) {
  std::vector<std::string> names = alternative_names(certificate);
  if (names.size() > most_names_shown) {
    const std::size_t more = names.size() - most_names_shown;
    names.resize(most_names_shown);
    names.push_back(fmt::format("and {} more", more));
  }
  if (!names.empty()) {
    return fmt::format("it is for {}", fmt::join(names, ", "));
  }
  const X509_NAME* subject = X509_get_subject_name(certificate);
  const int index = X509_NAME_get_index_by_NID(subject, NID_commonName, -1);
  if (index < 0) {
    return "it names no host";
  }
  return fmt::format("it has only the common name {}, which never counts as an IP address",
                     quote_name(X509_NAME_ENTRY_get_data(X509_NAME_get_entry(subject, index))));
}

}  // namespace

NetError certificate_error(const SSL& session) {
  using enum NetError::Kind;
  const long verdict = SSL_get_verify_result(&session);
  switch (verdict) {
    case X509_V_ERR_HOSTNAME_MISMATCH:
    case X509_V_ERR_IP_ADDRESS_MISMATCH:
      // After a failed handshake, only the chain still has the server's certificate.
      return {certificate_name,
              describe_names(sk_X509_value(SSL_get_peer_cert_chain(&session), 0))};
    case X509_V_ERR_CERT_HAS_EXPIRED:
    case X509_V_ERR_CERT_NOT_YET_VALID:
      return {certificate_date, X509_verify_cert_error_string(verdict)};
    default: return {certificate_trust, X509_verify_cert_error_string(verdict)};
  }
}

}  // namespace base
