#include "protocol/engine/poller.hpp"

#include <algorithm>

namespace protocol {

Poller::Poller(const Model& model, const Timings& timings) {
  const Setting& status = model.at("status");
  entries_.push_back({&status, timings.poll_status, timings.poll_status, never});
  const std::vector<Code> codes = model.read_codes();
  for (const Code code : codes) {
    if (code == status.read) {
      continue;
    }
    const Setting* setting = model.read_by(code);
    const Duration spread = timings.poll_slow * std::ssize(entries_) / std::ssize(codes);
    entries_.push_back({setting, setting->fast ? timings.poll_fast : timings.poll_slow,
                        setting->fast ? timings.poll_fast : spread, never});
  }
}

Poller::Entry& Poller::entry(Code code) {
  return *std::find_if(entries_.begin(), entries_.end(),
                       [code](const Entry& entry) { return entry.setting->read == code; });
}

Poller::Poll Poller::next(bool on, Time now) const {
  Poll poll{entries_.front().setting, entries_.front().due};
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

void Poller::suspend(Code code) { entry(code).due = never; }

}  // namespace protocol
