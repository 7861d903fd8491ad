#pragma once

#include <deque>
#include <functional>
#include <stdexcept>
#include <vector>

#include "bridge/fleet/store/store.hpp"

/// The store's file, in SQLite. Each call opens the file anew, blocks, and may throw a StoreError.
/// docs/contributing/architecture.md describes the format.
namespace bridge::database {

inline constexpr int format = 1;
/// Of each kind, for each projector. So a flapping cable pushes out only its own outages.
inline constexpr int most_events = 20'000;

/// Its message is the cause, as a part of a sentence.
class StoreError : public std::runtime_error {
 public:
  enum class Kind { disk, damaged, newer };

  StoreError(Kind of_kind, const std::string& cause) : std::runtime_error(cause), kind(of_kind) {}

  Kind kind;
};

std::string file_in(const std::string& folder);

/// Empty if there is no file.
Documents read_documents(const std::string& file);

struct Selection {
  std::string projector;  ///< empty for all
  base::WallTime since;
};
/// In the order in which they happened, until `take` returns false. While `take` runs the file is
/// not locked, so a reader that stalls cannot hold the bridge up.
void read_events(const std::string& file, const Selection& selection,
                 const std::function<bool(const std::vector<Event>&)>& take);

/// Reads the whole file, to find damage.
void check(const std::string& file);

/// All or nothing, and on the disk when it returns. It makes the file if there is none.
void write(const std::string& file, const Documents& documents, const std::deque<Event>& events);

}  // namespace bridge::database
