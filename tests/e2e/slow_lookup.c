/* Preloaded into the bridge: makes the lookup of one name hang, and finds another on loopback. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <netdb.h>
#include <string.h>
#include <unistd.h>

int getaddrinfo(const char* name, const char* service, const struct addrinfo* hints,
                struct addrinfo** found) {
  while (name != NULL && strcmp(name, "hangs.test") == 0) {
    sleep(1);
  }
  int (*real)(const char*, const char*, const struct addrinfo*, struct addrinfo**) =
      dlsym(RTLD_NEXT, "getaddrinfo");
  return real(name != NULL && strcmp(name, "works.test") == 0 ? "127.0.0.1" : name, service, hints,
              found);
}
