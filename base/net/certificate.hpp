#pragma once

#include <openssl/ssl.h>

#include "base/net/error.hpp"

namespace base {

/// Why a session has refused the server's certificate.
NetError certificate_error(const SSL& session);

}  // namespace base
