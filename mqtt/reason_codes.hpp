#pragma once

#include <string>

/// MQTT 5's reasons for a refusal.
namespace mqtt::reason {

inline constexpr int unspecified = 0x80;  ///< the lowest, and all that MQTT 3.1.1 has
inline constexpr int unsupported_version = 0x84;
inline constexpr int bad_client_id = 0x85;
inline constexpr int bad_login = 0x86;
inline constexpr int not_authorised = 0x87;
inline constexpr int shutting_down = 0x8b;
inline constexpr int taken_over = 0x8e;
inline constexpr int too_large = 0x95;
inline constexpr int retain_not_supported = 0x9a;
inline constexpr int qos_not_supported = 0x9b;

/// Such as "not authorised", or "code 0xa3".
std::string describe(int code);

}  // namespace mqtt::reason
