#pragma once

#include <sys/types.h>

#include <optional>
#include <string>

namespace config {

/// A configuration file, which need not exist yet, that is replaced whole or not at all.
class EditableFile {
 public:
  /// Throws BadInput if it cannot be read, or could not be saved later.
  explicit EditableFile(std::string path);

  const std::string& path() const { return path_; }
  bool exists() const { return bytes_.has_value(); }
  /// As `read_text_file` gives it.
  std::string text() const;

  struct Access {
    /// Closes an existing file to other users. A new one always is.
    bool holds_new_secret = false;
    /// Who must still be able to read a closed file.
    std::optional<gid_t> group;
  };

  /// Keeps the owner, mode and line ends, and writes through a symbolic link. The file is on
  /// the disk when it returns. Throws if another program has changed the file meanwhile.
  void save(const std::string& text, const Access& access) const;

 private:
  std::string path_;
  std::optional<std::string> bytes_;
};

}  // namespace config
