#pragma once

#include <string>

namespace bridge {

/// The folder that `state_dir` names. Only one process at a time writes there.
class StoreFolder {
 public:
  /// Makes the folder if it can.
  explicit StoreFolder(std::string path);
  StoreFolder(const StoreFolder&) = delete;
  StoreFolder& operator=(const StoreFolder&) = delete;
  ~StoreFolder() { unlock(); }

  /// False only if another process has the lock.
  bool lock();
  void unlock();

  const std::string& file() const { return file_; }
  /// Makes sure that the file is there and may be written, and returns whether it is empty. These
  /// two throw a StoreError.
  bool prepare_file() const;
  /// Gives the file a name that no other has, and returns that.
  std::string set_file_aside() const;

 private:
  std::string path_;
  std::string file_;
  int descriptor_ = -1;
};

}  // namespace bridge
