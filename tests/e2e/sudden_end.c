// Kills the process as it syncs a file, renames one, or syncs a folder: $END_AT is "file",
// "rename" or that folder's path.
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static int ends_at(const char* step) { return strcmp(getenv("END_AT"), step) == 0; }

int fsync(int descriptor) {
  struct stat synced;
  struct stat folder;
  fstat(descriptor, &synced);
  if (S_ISREG(synced.st_mode)
          ? ends_at("file")
          : stat(getenv("END_AT"), &folder) == 0 && folder.st_ino == synced.st_ino) {
    raise(SIGKILL);
  }
  return 0;
}

int rename(const char* from, const char* to) {
  if (ends_at("rename")) {
    raise(SIGKILL);
  }
  return renameat(AT_FDCWD, from, AT_FDCWD, to);
}
