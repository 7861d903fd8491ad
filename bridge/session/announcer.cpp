#include "bridge/session/announcer.hpp"

#include <algorithm>
#include <utility>

namespace bridge {

Announcer::Announcer(protocol::Runtime& runtime, Client& client, const Topics& topics,
                     Events events)
    : runtime_(runtime),
      client_(client),
      topics_(topics),
      events_(std::move(events)),
      again_(runtime, [this] { announce_again(); }) {}

void Announcer::attach(Unit& unit) {
  publishers_.erase(unit.config().id);
  publishers_.try_emplace(unit.config().id, client_, topics_, unit);
}

Publisher* Announcer::find(const std::string& id) {
  const auto found = publishers_.find(id);
  return found != publishers_.end() ? &found->second : nullptr;
}

std::vector<std::string> Announcer::ids(bool unannounced_only) const {
  std::vector<std::string> found;
  for (const auto& [id, publisher] : publishers_) {
    if (!unannounced_only || !publisher.announced()) {
      found.push_back(id);
    }
  }
  return found;
}

void Announcer::hold_all() {
  for (auto& [id, publisher] : publishers_) {
    publisher.hold();
  }
}

void Announcer::announce_rest(std::function<void()> done) {
  // Announcing takes some milliseconds for each, which the last of a large fleet would notice.
  constexpr std::size_t large_fleet = 100;
  client_.when_ready_for_more([this, done = std::move(done)] {
    if (ids(true).size() > large_fleet) {
      introduce_next(done);
    } else {
      announce_next(done);
    }
  });
}

void Announcer::introduce_next(std::function<void()> done) {
  for (auto& [id, publisher] : publishers_) {
    if (publisher.held()) {
      events_.before(publisher);
      publisher.introduce();
      client_.when_ready_for_more([this, done = std::move(done)] { introduce_next(done); });
      return;
    }
  }
  announce_next(std::move(done));
}

void Announcer::announce_next(std::function<void()> done) {
  for (auto& [id, publisher] : publishers_) {
    if (publisher.announced()) {
      continue;
    }
    if (publisher.held()) {
      events_.before(publisher);
    }
    publisher.announce();
    events_.after(publisher);
    client_.when_ready_for_more([this, done = std::move(done)] { announce_next(done); });
    return;
  }
  done();
}

void Announcer::announce_again_soon(const std::string& id, protocol::Duration pause) {
  if (!publishers_.contains(id)) {
    return;
  }
  overwritten_.insert(id);
  again_at_ = std::max(again_at_, runtime_.now() + pause);
  again_.at(again_at_);
}

void Announcer::announce_again() {
  for (const std::string& id : std::exchange(overwritten_, {})) {
    Publisher* publisher = find(id);
    if (publisher != nullptr && publisher->announced()) {
      publisher->announce();
      events_.after(*publisher);
    }
  }
}

}  // namespace bridge
