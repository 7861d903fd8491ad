#pragma once

#include <functional>

#include "discovery/installation/plan.hpp"

namespace installer {

/// Tells the user what `install` or `remove` has done, or in a dry run would do.
class Report {
 public:
  using Print = std::function<void(std::string_view)>;

  Report(Print print, bool dry_run) : print_(std::move(print)), dry_run_(dry_run) {}

  /// Says nothing of a step that finds all in order. `detail` follows the item's description.
  void step(const discovery::Step& step, std::string_view detail = "");
  /// For a change to something that is no item.
  void change(discovery::Action action, std::string_view subject);
  void note(std::string_view text) const { print_(text); }

  /// For a failure that should not keep the other steps from being taken.
  void fail(const std::string& text) { faults_ += (faults_.empty() ? "" : "\n") + text; }
  void throw_if_failed() const;

  bool has_changes() const { return has_changes_; }
  bool has_failed() const { return !faults_.empty(); }

 private:
  Print print_;
  bool dry_run_;
  bool has_changes_ = false;
  std::string faults_;
};

inline bool is_change(discovery::Action action) {
  return action == discovery::Action::create || action == discovery::Action::update ||
         action == discovery::Action::remove;
}

}  // namespace installer
