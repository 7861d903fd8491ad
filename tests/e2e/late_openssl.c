/* Preloaded into the bridge: uses OpenSSL after main has returned, as a thread of Paho may. */
#include <openssl/crypto.h>
#include <stdio.h>

__attribute__((destructor)) static void use_openssl(void) {
  const int is_usable = OPENSSL_init_crypto(0, NULL);
  fputs(is_usable ? "OpenSSL is still usable.\n" : "OpenSSL is torn down.\n", stderr);
}
