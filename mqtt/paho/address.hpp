#pragma once

#include <string>
#include <vector>

namespace mqtt::paho {

/// The numeric addresses of a host, with IPv4 first. It blocks, and is empty if the lookup fails.
std::vector<std::string> addresses_of(const std::string& host);

/// Makes Paho dial this address for this host. By itself, it only ever dials the first one.
void dial(const std::string& host, const std::string& address);

}  // namespace mqtt::paho
