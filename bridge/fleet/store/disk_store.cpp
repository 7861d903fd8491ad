#include "bridge/fleet/store/disk_store.hpp"

#include <fmt/core.h>

#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

#include "base/log.hpp"
#include "bridge/fleet/store/database.hpp"
#include "bridge/fleet/store/folder.hpp"

namespace bridge {
namespace {

using namespace std::chrono_literals;
using database::StoreError;

/// Gathers the changes of a slider into few writes, and leaves the disk half of its second.
constexpr auto pause_between_writes = 500ms;
constexpr auto pause_after_failure = 5s;
constexpr auto last_write_patience = 5s;
constexpr std::size_t most_waiting_events = 10'000;

}  // namespace

class DiskStore::Writer {
 public:
  Writer(const std::string& path, std::function<void()> on_problem_changed)
      : folder_(path), has_folder_(!path.empty()), notify_(std::move(on_problem_changed)) {}

  bool lock_folder() { return folder_.lock(); }

  /// Returns whether the file may be written. One that could not be read must not be, as all that
  /// it holds would be replaced with what a new bridge knows.
  bool load() {
    if (!has_folder_) {
      set_problem(
          "The bridge has no folder for its store, so it remembers nothing. Set state_dir.");
      return false;
    }
    try {
      unless_damaged([this] { documents_ = database::read_documents(folder_.file()); });
    } catch (const StoreError& error) {
      set_problem(fmt::format(
          "The store {} is left untouched, as it cannot be read: {}. The projectors still work, "
          "but nothing is remembered. {}, or set state_dir to another folder, and restart.",
          folder_.file(), error.what(),
          error.kind == StoreError::Kind::newer ? "Install the newer version again"
                                                : "Put that right"));
      return false;
    }
    // This shows at once whether the disk takes anything. It writes only if the file is new.
    write();
    return true;
  }

  void run() {
    attempt([this] {
      if (!unless_damaged([this] { database::check(folder_.file()); })) {
        write();
      }
    });
    for (bool is_last = false; !is_last;) {
      std::unique_lock lock(mutex_);
      wake_.wait(lock, [this] { return is_closing_ || !waiting_.is_empty() || !problem_.empty(); });
      is_last = is_closing_;
      lock.unlock();
      write();
      lock.lock();
      wake_.wait_for(lock, problem_.empty() ? pause_between_writes : pause_after_failure,
                     [this] { return is_closing_; });
    }
    end();
  }

  void end() {
    const std::lock_guard lock(mutex_);
    has_ended_ = true;
    wake_.notify_all();
  }

  void close() {
    std::unique_lock lock(mutex_);
    is_closing_ = true;
    notify_ = [] {};
    wake_.notify_all();
    if (wake_.wait_for(lock, last_write_patience, [this] { return has_ended_; })) {
      folder_.unlock();
    } else {
      base::log::warning("The disk does not answer, so the last changes may not be in the store.");
    }
  }

  void add(Documents documents, std::deque<Event> events) {
    Batch batch{std::move(documents), std::move(events)};
    const std::lock_guard lock(mutex_);
    std::erase_if(batch.documents, [this](const auto& document) {
      return std::exchange(documents_[document.first], document.second) == document.second;
    });
    waiting_.add(std::move(batch));
    wake_.notify_all();
  }

  Documents documents() const {
    const std::lock_guard lock(mutex_);
    return documents_;
  }

  std::string problem() const {
    const std::lock_guard lock(mutex_);
    return problem_;
  }

 private:
  /// What has yet to reach the disk.
  struct Batch {
    Documents documents;
    std::deque<Event> events;

    bool is_empty() const { return documents.empty() && events.empty(); }
    void add(Batch later) {
      later.documents.merge(documents);
      documents = std::move(later.documents);
      std::ranges::move(later.events, std::back_inserter(events));
      while (events.size() > most_waiting_events) {
        events.pop_front();
      }
    }
  };

  /// Sets a damaged file aside, and returns whether the work was done.
  bool unless_damaged(const std::function<void()>& work) {
    try {
      work();
      return true;
    } catch (const StoreError& error) {
      if (error.kind != StoreError::Kind::damaged) {
        throw;
      }
      base::log::error(
          fmt::format("The store is damaged: {}. It is set aside as {}, and a new "
                      "one takes its place.",
                      error.what(), folder_.set_file_aside()));
      return false;
    }
  }

  /// Returns whether the disk has let it do the work.
  bool attempt(const std::function<void()>& work) {
    try {
      work();
      return true;
    } catch (const StoreError& error) {
      set_problem(fmt::format(
          "Cannot write the store {}: {}. The projectors still work, and the bridge keeps trying. "
          "Free some space, or set state_dir to a folder that it may write.",
          folder_.file(), error.what()));
      return false;
    }
  }

  void write() {
    Batch batch;
    const auto write_batch = [&] {
      const bool is_new = folder_.prepare_file();
      {
        const std::lock_guard lock(mutex_);
        batch.add(std::exchange(waiting_, {}));
        batch.add({is_new ? documents_ : Documents()});
      }
      database::write(folder_.file(), batch.documents, batch.events);
    };
    const bool is_written = attempt([&] {
      if (!unless_damaged(write_batch)) {
        write_batch();
      }
    });
    if (is_written) {
      set_problem("");
      return;
    }
    const std::lock_guard lock(mutex_);
    batch.add(std::move(waiting_));
    waiting_ = std::move(batch);
  }

  void set_problem(const std::string& problem) {
    const std::lock_guard lock(mutex_);
    if (std::exchange(problem_, problem) == problem) {
      return;
    }
    if (!problem.empty()) {
      outage_.report(problem, problem);
    } else if (outage_.end()) {
      base::log::info("The store can be written again, and has caught up.");
    }
    notify_();
  }

  StoreFolder folder_;
  bool has_folder_;
  mutable std::mutex mutex_;  ///< for all that follows; it is never held while the disk works
  std::condition_variable wake_;
  std::function<void()> notify_;
  Documents documents_;  ///< all of them, for a file that has to be made anew
  Batch waiting_;
  std::string problem_;
  base::log::Outage outage_;
  bool is_closing_ = false;
  bool has_ended_ = false;
};

std::unique_ptr<DiskStore> DiskStore::open(const std::string& folder,
                                           std::function<void()> on_problem_changed) {
  auto writer = std::make_shared<Writer>(folder, std::move(on_problem_changed));
  if (!writer->lock_folder()) {
    return nullptr;
  }
  if (writer->load()) {
    std::thread([writer] { writer->run(); }).detach();
  } else {
    writer->end();
  }
  return std::unique_ptr<DiskStore>(new DiskStore(writer));
}

DiskStore::~DiskStore() { writer_->close(); }

Documents DiskStore::documents() const { return writer_->documents(); }

void DiskStore::save(const std::string& name, std::string text) {
  writer_->add({{name, std::move(text)}}, {});
}

void DiskStore::append(Event event) { writer_->add({}, {std::move(event)}); }

std::string DiskStore::problem() const { return writer_->problem(); }

}  // namespace bridge
