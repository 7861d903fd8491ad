#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

namespace protocol {

inline constexpr const char* packaged_user = "projector-bridge";

/// Whoever opens a port.
struct Account {
  std::string name;
  uid_t user = 0;
  std::vector<gid_t> groups;  ///< the primary group comes first
  bool is_service = false;    ///< it gains a group by a restart, and not by a new login
};

/// The account that this process runs as. Under sudo, that is not the user who typed the command.
Account own_account();

/// Whether this process runs in our container image.
bool runs_in_image();

/// Sentences on why the account may not open this device, and what to do about it.
std::string permission_advice(const std::string& path, const Account& account);

}  // namespace protocol
