#pragma once

#include <map>
#include <string>

#include "base/time.hpp"

namespace bridge {

/// One line of a projector's history. docs/command-line.md lists the kinds. What does not apply to
/// a kind is empty.
struct Event {
  base::WallTime time;
  std::string projector;
  std::string kind;
  std::string power;        ///< ON or OFF
  std::string cause;        ///< of a change of power, or the reason of a failure
  std::string transaction;  ///< as JSON
  std::string note;         ///< for people

  bool operator==(const Event&) const = default;
};

/// Texts by their names.
using Documents = std::map<std::string, std::string>;

/// What outlasts the process. DiskStore is the real one, and the simulation has its own. No call
/// waits for a disk, and none fails.
class Store {
 public:
  Store() = default;
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;
  virtual ~Store() = default;

  virtual Documents documents() const = 0;
  /// A text that has not changed causes no write.
  virtual void save(const std::string& name, std::string text) = 0;
  virtual void append(Event event) = 0;
  /// Sentences on why nothing reaches the disk; empty while all is well.
  virtual std::string problem() const = 0;
};

}  // namespace bridge
