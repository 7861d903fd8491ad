#include "bridge/log.hpp"

#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <cstdlib>

namespace bridge::log {
namespace {

spdlog::logger& logger() {
  static spdlog::logger instance = [] {
    spdlog::logger made("", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    // The journal adds its own time.
    made.set_pattern(std::getenv("JOURNAL_STREAM") != nullptr ? "[%l] %v"
                                                              : "%Y-%m-%d %H:%M:%S.%e [%l] %v");
    return made;
  }();
  return instance;
}

Sink& redirection() {
  static Sink sink;
  return sink;
}

void write(spdlog::level::level_enum level, std::string_view name, const std::string& message) {
  if (redirection()) {
    redirection()(name, message);
  } else {
    logger().log(level, message);
  }
}

}  // namespace

void redirect(Sink sink) { redirection() = std::move(sink); }
void set_level(const std::string& level) { logger().set_level(spdlog::level::from_str(level)); }
bool tracing() { return logger().should_log(spdlog::level::trace); }

void trace(const std::string& message) { logger().trace(message); }
void debug(const std::string& message) { logger().debug(message); }
void info(const std::string& message) { write(spdlog::level::info, "info", message); }
void warning(const std::string& message) { write(spdlog::level::warn, "warning", message); }
void error(const std::string& message) { write(spdlog::level::err, "error", message); }

void Outage::report(const std::string& cause, const std::string& message) {
  if (causes_.insert(cause).second) {
    warning(message);
  }
}

bool Outage::end() {
  const bool was_reported = !causes_.empty();
  causes_.clear();
  return was_reported;
}

}  // namespace bridge::log
