#include "base/log.hpp"

#include <spdlog/async.h>
#include <spdlog/sinks/base_sink.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <future>
#include <thread>
#include <utility>

#include "base/text.hpp"

namespace base::log {
namespace {

/// Each takes 400 bytes from the start.
constexpr std::size_t most_waiting_lines = 512;
constexpr auto time_for_last_lines = std::chrono::seconds(2);

/// spdlog's own sink would wait for a reader with stdio's lock held, which `exit` may need.
class StandardError final : public spdlog::sinks::base_sink<std::mutex> {
 public:
  /// `count_overruns` tells how many lines have so far been lost on their way here.
  explicit StandardError(std::function<std::size_t()> count_overruns = [] { return 0; })
      : count_overruns_(std::move(count_overruns)) {
    // The journal adds its own time.
    set_pattern(std::getenv("JOURNAL_STREAM") != nullptr ? "[%l] %v"
                                                         : "%Y-%m-%d %H:%M:%S.%e [%l] %v");
  }

 private:
  void sink_it_(const spdlog::details::log_msg& line) override {
    if (const std::size_t lost = count_overruns_() + unwritten_ - reported_; lost > 0) {
      const std::string notice = fmt::format(
          "The log has lost {} line{}, as it was not read in time.", lost, lost == 1 ? "" : "s");
      reported_ += put({line.time, {}, "", spdlog::level::warn, notice}) ? lost : 0;
    }
    unwritten_ += put(line) ? 0 : 1;
  }
  void flush_() override {}

  bool put(const spdlog::details::log_msg& line) {
    spdlog::memory_buf_t text;
    formatter_->format(line, text);
    for (std::string_view rest(text.data(), text.size()); !rest.empty();) {
      const ssize_t written = ::write(STDERR_FILENO, rest.data(), rest.size());
      if (written > 0) {
        rest.remove_prefix(static_cast<std::size_t>(written));
      } else if (written == 0 || errno != EINTR) {
        return false;
      }
    }
    return true;
  }

  std::function<std::size_t()> count_overruns_;
  std::size_t unwritten_ = 0;
  std::size_t reported_ = 0;
};

std::shared_ptr<spdlog::logger> direct_logger() {
  return std::make_shared<spdlog::logger>("", std::make_shared<StandardError>());
}

std::shared_ptr<spdlog::logger>& logger() {
  static std::shared_ptr<spdlog::logger> instance = direct_logger();
  return instance;
}

/// Returns the one that it replaces.
std::shared_ptr<spdlog::logger> replace_logger(std::shared_ptr<spdlog::logger> next) {
  next->set_level(logger()->level());
  return std::exchange(logger(), std::move(next));
}

Sink& redirection() {
  static Sink sink;
  return sink;
}

void write(spdlog::level::level_enum level, std::string_view name, const std::string& message) {
  if (redirection() && level >= spdlog::level::info) {
    redirection()(name, printable(message));
  } else if (logger()->should_log(level)) {
    logger()->log(level, printable(message));
  }
}

}  // namespace

void redirect(Sink sink) { redirection() = std::move(sink); }
void set_level(const std::string& level) { logger()->set_level(spdlog::level::from_str(level)); }
bool tracing() { return logger()->should_log(spdlog::level::trace); }

void trace(const std::string& message) { write(spdlog::level::trace, "trace", message); }
void debug(const std::string& message) { write(spdlog::level::debug, "debug", message); }
void info(const std::string& message) { write(spdlog::level::info, "info", message); }
void warning(const std::string& message) { write(spdlog::level::warn, "warning", message); }
void error(const std::string& message) { write(spdlog::level::err, "error", message); }

Background::Background()
    : writer_(std::make_shared<spdlog::details::thread_pool>(most_waiting_lines, 1)) {
  auto sink = std::make_shared<StandardError>(
      [writer = writer_.get()] { return writer->overrun_counter(); });
  replace_logger(std::make_shared<spdlog::async_logger>(
      "", std::move(sink), writer_, spdlog::async_overflow_policy::overrun_oldest));
}

Background::~Background() {
  // It is kept until the writer has ended, as TSan cannot see spdlog's own reference counts.
  auto retired = replace_logger(direct_logger());
  // The writer's destructor waits until every line is out, which may be never.
  std::promise<void> finished;
  const std::future<void> all_written = finished.get_future();
  std::thread closing([writer = std::move(writer_), retired = std::move(retired),
                       finished = std::move(finished)]() mutable {
    writer.reset();
    finished.set_value();
  });
  if (all_written.wait_for(time_for_last_lines) == std::future_status::ready) {
    closing.join();
  } else {
    closing.detach();
  }
}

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

}  // namespace base::log
