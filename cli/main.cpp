#include <openssl/crypto.h>
#include <sys/resource.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>

#include "cli/command_line.hpp"
#include "mqtt/paho/transport.hpp"

int main(int argc, char** argv) {
  // Either would end the process over a write that fails.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // Paho would send even plain MQTT to a web proxy.
  unsetenv("http_proxy");
  unsetenv("https_proxy");
  // Paho's threads cannot be joined, so one may still use OpenSSL while the process exits.
  OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT, nullptr);
  // Each projector takes a descriptor, and the usual soft limit is 1024.
  if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = std::max(files.rlim_cur, std::min<rlim_t>(files.rlim_max, 4096));
    setrlimit(RLIMIT_NOFILE, &files);
  }
  const int status = cli::run_command_line(argc, argv);
  if (!mqtt::paho_has_finished()) {
    std::_Exit(status);
  }
  return status;
}
