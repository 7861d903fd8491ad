/* Preloaded into the program: sends every connection to loopback, and to the port that the variable
   IN_PLACE_OF_PORT_<number> gives. Without such a variable, the lookup fails. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>

int getaddrinfo(const char* name, const char* service, const struct addrinfo* hints,
                struct addrinfo** found) {
  (void)name;
  int (*real)(const char*, const char*, const struct addrinfo*, struct addrinfo**) =
      dlsym(RTLD_NEXT, "getaddrinfo");
  char variable[64];
  snprintf(variable, sizeof variable, "IN_PLACE_OF_PORT_%s", service != NULL ? service : "");
  const char* port = getenv(variable);
  return port != NULL ? real("127.0.0.1", port, hints, found) : EAI_NONAME;
}
