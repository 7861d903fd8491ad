/* Preloaded into the bridge: counts Paho's clients, and aborts if the last one is destroyed. Paho
   would then free its trace buffer, to which its threads still write. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

static atomic_int clients;

int MQTTAsync_createWithOptions(void** handle, const char* uri, const char* id, int persistence,
                                void* context, void* options) {
  int (*real)(void**, const char*, const char*, int, void*, void*) =
      dlsym(RTLD_NEXT, "MQTTAsync_createWithOptions");
  ++clients;
  return real(handle, uri, id, persistence, context, options);
}

void MQTTAsync_destroy(void** handle) {
  void (*real)(void**) = dlsym(RTLD_NEXT, "MQTTAsync_destroy");
  if (--clients <= 0) {
    fputs("The last client of Paho is destroyed.\n", stderr);
    abort();
  }
  fputs("A client of Paho is destroyed, and another stays.\n", stderr);
  real(handle);
}
