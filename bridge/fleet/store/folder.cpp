#include "bridge/fleet/store/folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <utility>

#include "bridge/fleet/store/database.hpp"

namespace bridge {
namespace {

[[noreturn]] void fail_with(int error) {
  throw database::StoreError(database::StoreError::Kind::disk, std::strerror(error));
}

}  // namespace

StoreFolder::StoreFolder(std::string path)
    : path_(std::move(path)), file_(database::file_in(path_)) {
  // `prepare_file` tries again, and reports the cause.
  std::error_code ignored;
  std::filesystem::create_directories(path_, ignored);
}

bool StoreFolder::lock() {
  // A folder can be locked on a read-only disk too, where no lock file could be made.
  descriptor_ = ::open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  return flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

void StoreFolder::unlock() {
  if (descriptor_ >= 0) {
    ::close(std::exchange(descriptor_, -1));
  }
}

bool StoreFolder::prepare_file() const {
  std::error_code error;
  std::filesystem::create_directories(path_, error);
  struct stat folder {};
  if (error || stat(path_.c_str(), &folder) != 0 || access(path_.c_str(), W_OK) != 0) {
    fail_with(error ? error.value() : errno);
  }
  const int descriptor = ::open(file_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  if (descriptor >= 0) {
    // After "sudo projector-bridge run", the service must still be able to open it.
    std::ignore = fchown(descriptor, folder.st_uid, folder.st_gid);
    ::close(descriptor);
  } else if (errno != EEXIST || access(file_.c_str(), W_OK) != 0) {
    fail_with(errno);
  }
  return std::filesystem::file_size(file_, error) == 0;
}

std::string StoreFolder::set_file_aside() const {
  std::string name;
  for (int number = 1; name.empty() || access(name.c_str(), F_OK) == 0; ++number) {
    name = fmt::format("{}.damaged-{}", file_, number);
  }
  if (std::rename(file_.c_str(), name.c_str()) != 0) {
    fail_with(errno);
  }
  // SQLite would delete a journal that lies beside a new file.
  std::rename((file_ + "-journal").c_str(), (name + "-journal").c_str());
  return name;
}

}  // namespace bridge
