// Every flush to the disk hangs while the file that $DISK_HANGS names exists.
#include <stdlib.h>
#include <unistd.h>

static int hang(int descriptor) {
  (void)descriptor;
  while (access(getenv("DISK_HANGS"), F_OK) == 0) {
    usleep(10000);
  }
  return 0;
}

int fsync(int descriptor) { return hang(descriptor); }
int fdatasync(int descriptor) { return hang(descriptor); }
