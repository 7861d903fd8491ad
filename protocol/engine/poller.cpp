#include "protocol/engine/poller.hpp"

#include <algorithm>

namespace protocol {

Poller::Poller(const Model& model, const Timings& timings) {
  entries_.push_back({&model.status()});
  for (const Code code : model.read_codes()) {
    if (code != model.status().read) {
      entries_.push_back({model.read_by(code)});
    }
  }
  set_timings(timings, {});
}

void Poller::set_timings(const Timings& timings, Time now) {
  for (std::ptrdiff_t place = 0; Entry & read : entries_) {
    const bool is_slow = place > 0 && !read.setting->fast;
    read.period = place == 0 ? timings.poll_status
                  : is_slow  ? timings.poll_slow
                             : timings.poll_fast;
    read.offset = is_slow ? read.period * place / std::ssize(entries_) : read.period;
    if (read.due != never && read.due > now + read.period) {
      read.due = now + read.offset;
    }
    ++place;
  }
}

Poller::Entry& Poller::entry(Code code) {
  return *std::find_if(entries_.begin(), entries_.end(),
                       [code](const Entry& entry) { return entry.setting->read == code; });
}

Poller::Poll Poller::next(bool on, Time now) const {
  Poll poll = next_status();
  if (poll.due <= now) {
    return poll;
  }
  for (const Entry& entry : entries_) {
    if ((on || entry.wanted) && entry.due < poll.due) {
      poll = {entry.setting, entry.due};
    }
  }
  return poll;
}

void Poller::done(Code code, Time now) {
  Entry& read = entry(code);
  if (read.wanted) {
    read.due = now + read.offset;
  } else if (read.due <= now) {
    // Keeps the beat, unless it has fallen a whole period behind.
    read.due = std::max(read.due + read.period, now);
    if (read.due == now) {
      read.due += read.period;
    }
  }
  read.wanted = false;
}

void Poller::want(Code code, Time now) {
  Entry& read = entry(code);
  if (!read.wanted) {
    read.due = now;
  }
  read.wanted = true;
}

void Poller::want_all(bool live_too, Time now) {
  for (const Entry& read : entries_) {
    if (live_too || !read.setting->live) {
      want(*read.setting->read, now);
    }
  }
}

void Poller::want_nothing() {
  for (Entry& read : entries_) {
    read.wanted = false;
  }
}

bool Poller::wants_any() const {
  return std::any_of(entries_.begin(), entries_.end(),
                     [](const Entry& read) { return read.wanted; });
}

void Poller::put_off(Code code, Time until) { entry(code).due = std::max(entry(code).due, until); }

void Poller::suspend(Code code) { entry(code).due = never; }

}  // namespace protocol
