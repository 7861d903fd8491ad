/* Preloaded into the bridge: Paho does not connect until the file CONNECT_GATE exists. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdlib.h>
#include <unistd.h>

int MQTTAsync_connect(void* handle, const void* options) {
  int (*real)(void*, const void*) = dlsym(RTLD_NEXT, "MQTTAsync_connect");
  const char* gate = getenv("CONNECT_GATE");
  while (gate != NULL && access(gate, F_OK) != 0) {
    usleep(10000);
  }
  return real(handle, options);
}
