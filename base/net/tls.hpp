#pragma once

#include <string>

namespace base {

/// What a TLS client trusts, and what it shows of itself. The files are in the PEM format.
struct Tls {
  std::string ca_file;  ///< if it is empty, the system's authorities are trusted
  std::string cert_file;
  std::string key_file;  ///< if it is empty, the key is in `cert_file`
  bool insecure = false;
  bool operator==(const Tls&) const = default;
};

}  // namespace base
