#pragma once

#include <functional>
#include <memory>

#include "bridge/fleet/store/store.hpp"

namespace bridge {

/// The store in a folder. Only opening it waits for the disk. After that, a thread of its own
/// writes, and keeps in memory what a full or read-only disk does not take.
class DiskStore final : public Store {
 public:
  /// Null if another process has that folder's store open. A problem that comes or goes is logged,
  /// and `on_problem_changed` is then called from the store's thread.
  static std::unique_ptr<DiskStore> open(const std::string& folder,
                                         std::function<void()> on_problem_changed);
  /// Waits for the last write, but only for a few seconds.
  ~DiskStore() override;

  Documents documents() const override;
  void save(const std::string& name, std::string text) override;
  void append(Event event) override;
  std::string problem() const override;

 private:
  class Writer;

  explicit DiskStore(std::shared_ptr<Writer> writer) : writer_(std::move(writer)) {}

  std::shared_ptr<Writer> writer_;  ///< shared with its thread, which may hang in the kernel
};

}  // namespace bridge
