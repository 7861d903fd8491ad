/* Preloaded into the bridge: makes the lookup of one name hang, finds another on loopback, and can
   give localhost a second address. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int getaddrinfo(const char* name, const char* service, const struct addrinfo* hints,
                struct addrinfo** found) {
  while (name != NULL && strcmp(name, "hangs.test") == 0) {
    sleep(1);
  }
  int (*real)(const char*, const char*, const struct addrinfo*, struct addrinfo**) =
      dlsym(RTLD_NEXT, "getaddrinfo");
  const char* second = getenv("SECOND_ADDRESS_OF_LOCALHOST");
  if (second != NULL && name != NULL && strcmp(name, "localhost") == 0) {
    const int error = real("127.0.0.1", service, hints, found);
    return error != 0 ? error : real(second, service, hints, &(*found)->ai_next);
  }
  return real(name != NULL && strcmp(name, "works.test") == 0 ? "127.0.0.1" : name, service, hints,
              found);
}
