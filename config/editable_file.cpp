#include "config/editable_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <filesystem>
#include <system_error>

#include "base/bad_input.hpp"
#include "config/text_file.hpp"

namespace config {
namespace {

namespace fs = std::filesystem;

/// Also of a link whose target is yet to be made.
fs::path target_of(const std::string& path) {
  fs::path target = fs::absolute(path);
  std::error_code error;
  for (int links = 0; links < 40 && fs::is_symlink(target, error); ++links) {
    target = target.parent_path() / fs::read_symlink(target);
  }
  return target;
}

bool is_missing(const fs::path& path) { return access(path.c_str(), F_OK) != 0 && errno == ENOENT; }

fs::path nearest_folder(const fs::path& target) {
  fs::path folder = target.parent_path();
  while (is_missing(folder)) {
    folder = folder.parent_path();
  }
  return folder;
}

std::optional<std::string> bytes_of(const std::string& path) {
  return is_missing(path) ? std::nullopt : std::optional(read_bytes(path));
}

std::string with_line_ends_of(const std::string& original, const std::string& text) {
  const bool crlf = original.find('\r') != std::string::npos;
  std::string bytes = original.starts_with("\xef\xbb\xbf") ? "\xef\xbb\xbf" : "";
  for (const char c : text) {
    bytes += c == '\n' && crlf ? std::string("\r\n") : std::string(1, c);
  }
  return bytes;
}

/// Holds signals back, so that Ctrl-C leaves no temporary file with a password behind.
class Uninterrupted {
 public:
  Uninterrupted() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before_);
  }
  Uninterrupted(const Uninterrupted&) = delete;
  Uninterrupted& operator=(const Uninterrupted&) = delete;
  ~Uninterrupted() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_{};
};

/// Closes its descriptor, and leaves errno as it is.
class Opened {
 public:
  Opened(const fs::path& path, int flags)
      : descriptor_(open(path.c_str(), flags | O_CLOEXEC, 0600)) {}
  Opened(const Opened&) = delete;
  Opened& operator=(const Opened&) = delete;
  ~Opened() {
    const int error = errno;
    close(descriptor_);
    errno = error;
  }

  int descriptor() const { return descriptor_; }
  bool is_open() const { return descriptor_ >= 0; }

 private:
  int descriptor_;
};

/// A file without a name in that folder, which vanishes with the process.
constexpr int nameless = O_TMPFILE | O_WRONLY;

struct Permissions {
  uid_t owner = geteuid();
  gid_t group = static_cast<gid_t>(-1);  ///< leaves it as the folder gives it
  mode_t mode = 0600;
};

Permissions permissions_for(const fs::path& target, const EditableFile::Access& access) {
  Permissions wanted;
  struct stat old {};
  const bool existed = stat(target.c_str(), &old) == 0;
  if (existed) {
    wanted = {old.st_uid, old.st_gid, old.st_mode & 0777U};
  }
  if (!existed || access.holds_new_secret) {
    // A file that is open to all has a group that nobody chose.
    wanted.mode &= (wanted.mode & S_IROTH) != 0 ? 0700U : 0770U;
    if (access.group) {
      wanted = {wanted.owner, *access.group, wanted.mode | S_IRGRP};
    }
  }
  return wanted;
}

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written < 0) {
      return false;
    }
    bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

bool link_as(const Opened& file, const fs::path& name) {
  const std::string source = fmt::format("/proc/self/fd/{}", file.descriptor());
  return linkat(AT_FDCWD, source.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
}

/// Each folder holds the name of the next, so all that are new count, and the one above them.
bool sync_folders(fs::path path, const fs::path& last) {
  while (path != last) {
    path = path.parent_path();
    const Opened folder(path, O_RDONLY | O_DIRECTORY);
    if (!folder.is_open() || fsync(folder.descriptor()) != 0) {
      return false;
    }
  }
  return true;
}

}  // namespace

EditableFile::EditableFile(std::string path) : path_(std::move(path)) {
  const fs::path target = target_of(path_);
  const fs::path folder = nearest_folder(target);
  if (access(folder.c_str(), R_OK | W_OK | X_OK) != 0 ||
      (!is_missing(target) && access(target.c_str(), W_OK) != 0)) {
    throw base::BadInput(
        fmt::format("Cannot write {}: {}. {} with -c.", path_, std::strerror(errno),
                    errno == EACCES ? "Use sudo, or name a file of your own"
                                    : "Name a file in a folder that can be written"));
  }
  if (!is_missing(target) && !fs::is_regular_file(target)) {
    throw base::BadInput(path_ +
                         " is not a regular file. Name the configuration file itself with -c.");
  }
  bytes_ = bytes_of(path_);
}

std::string EditableFile::text() const { return decode_text(bytes_.value_or(""), path_); }

void EditableFile::save(const std::string& text, const Access& access) const {
  if (bytes_of(path_) != bytes_) {
    throw std::runtime_error(
        path_ +
        " was changed by another program meanwhile, so nothing was saved. Run the command again.");
  }
  const fs::path target = target_of(path_);
  const Permissions wanted = permissions_for(target, access);
  const fs::path old_folder = nearest_folder(target);
  fs::create_directories(target.parent_path());
  const std::string bytes = with_line_ends_of(bytes_.value_or(""), text);
  // A link cannot replace a file, so the new one has a spare name for a moment, or from the start
  // on a file system such as NFS. It is always the same, so the next save clears up after a kill.
  const fs::path spare =
      target.parent_path() / fmt::format(".{}.saving", target.filename().string());
  const Uninterrupted uninterrupted;
  unlink(spare.c_str());
  const bool is_nameless = Opened(target.parent_path(), nameless).is_open();
  const Opened file = is_nameless ? Opened(target.parent_path(), nameless)
                                  : Opened(spare, O_CREAT | O_EXCL | O_WRONLY);
  const int descriptor = file.descriptor();
  const bool saved = file.is_open() && write_all(descriptor, bytes) &&
                     fchown(descriptor, wanted.owner, wanted.group) == 0 &&
                     fchmod(descriptor, wanted.mode) == 0 && fsync(descriptor) == 0 &&
                     (!is_nameless || link_as(file, spare)) &&
                     rename(spare.c_str(), target.c_str()) == 0;
  if (!saved || !sync_folders(target, old_folder)) {
    const int error = errno;
    unlink(spare.c_str());
    throw std::system_error(error, std::generic_category(),
                            saved ? path_ + " is saved, but may not outlast a power cut"
                                  : "Cannot save " + path_ + ", which is left as it was");
  }
}

}  // namespace config
