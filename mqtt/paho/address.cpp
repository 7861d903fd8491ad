#include "mqtt/paho/address.hpp"

#include <dlfcn.h>
#include <netdb.h>

#include <algorithm>
#include <array>
#include <map>
#include <mutex>

namespace mqtt::paho {
namespace {

/// It is never destroyed, as Paho's threads may outlive main.
struct ChosenAddresses {
  std::mutex mutex;
  std::map<std::string, std::string> by_host;

  static ChosenAddresses& instance() {
    static ChosenAddresses& chosen = *new ChosenAddresses;
    return chosen;
  }
};

std::string address_to_dial(const char* host) {
  ChosenAddresses& chosen = ChosenAddresses::instance();
  const std::lock_guard lock(chosen.mutex);
  const auto found = chosen.by_host.find(host);
  return found != chosen.by_host.end() ? found->second : host;
}

}  // namespace

std::vector<std::string> addresses_of(const std::string& host) {
  const addrinfo hints{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (getaddrinfo(host.c_str(), "0", &hints, &found) != 0) {
    return {};
  }
  std::vector<std::string> addresses;
  for (const addrinfo* each = found; each != nullptr; each = each->ai_next) {
    std::array<char, NI_MAXHOST> text{};
    getnameinfo(each->ai_addr, each->ai_addrlen, text.data(), text.size(), nullptr, 0,
                NI_NUMERICHOST);
    if (std::count(addresses.begin(), addresses.end(), text.data()) == 0) {
      addresses.emplace_back(text.data());
    }
  }
  freeaddrinfo(found);
  std::stable_partition(addresses.begin(), addresses.end(), [](const std::string& each) {
    return each.find(':') == std::string::npos;
  });
  return addresses;
}

void dial(const std::string& host, const std::string& address) {
  ChosenAddresses& chosen = ChosenAddresses::instance();
  const std::lock_guard lock(chosen.mutex);
  chosen.by_host[host] = address;
}

}  // namespace mqtt::paho

/// Paho's URL must keep the name, for the certificate, and Paho takes no
/// address beside it. So this stands in for the C library's lookup. It changes only Paho's calls,
/// which are the only ones in this program without a service.
extern "C" int getaddrinfo(const char* name, const char* service, const addrinfo* hints,
                           addrinfo** found) {
  static const auto original =
      reinterpret_cast<decltype(&getaddrinfo)>(dlsym(RTLD_NEXT, "getaddrinfo"));
  if (name == nullptr || service != nullptr) {
    return original(name, service, hints, found);
  }
  return original(mqtt::paho::address_to_dial(name).c_str(), service, hints, found);
}
