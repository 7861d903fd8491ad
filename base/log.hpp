#pragma once

#include <functional>
#include <memory>
#include <set>
#include <string>

namespace spdlog::details {
class thread_pool;
}

/// spdlog, behind a header that is quick to compile.
namespace base::log {

/// Logs go to standard error. Takes a level of `log.level`.
void set_level(const std::string& level);
bool tracing();

/// For tests: takes every line from "info" up instead of standard error, until it is null again.
using Sink = std::function<void(std::string_view level, const std::string& message)>;
void redirect(Sink sink);

void trace(const std::string& message);
void debug(const std::string& message);
void info(const std::string& message);
void warning(const std::string& message);
void error(const std::string& message);

/// While one exists, a thread of its own writes the log, so that no caller waits for a reader. If
/// too many lines wait, the oldest are lost, and the log says how many.
class Background {
 public:
  Background();
  Background(const Background&) = delete;
  Background& operator=(const Background&) = delete;
  /// Waits for the last lines, but only for a moment.
  ~Background();

 private:
  std::shared_ptr<spdlog::details::thread_pool> writer_;
};

/// A fault that may last for months gets one line for each cause, and one when it ends.
class Outage {
 public:
  void report(const std::string& cause, const std::string& message);
  /// Whether there was one to end.
  bool end();

 private:
  std::set<std::string> causes_;
};

}  // namespace base::log
