#pragma once

#include "bridge/session/announcer.hpp"
#include "bridge/session/control.hpp"
#include "bridge/session/health.hpp"
#include "bridge/session/housekeeper.hpp"
#include "bridge/session/inbox.hpp"

namespace bridge {

/// Hands each message from the broker to the part of the session that it concerns.
struct Router {
  const Topics& topics;
  Subscriptions& subscriptions;
  Announcer& announcer;
  Housekeeper& housekeeper;
  Conflicts& conflicts;
  HealthReporter& health;
  Control& control;
  Inbox& inbox;
  /// Something other than "online" has been published on our own availability.
  std::function<void()> declared_offline;
  /// The broker has turned out to replay at times of its own choosing.
  std::function<void()> replayed_unasked;

  void route(const Message& message) const;
  /// Routes it only if it is on `set` or `get`, and returns whether it was.
  bool route_command(const Message& message) const;
};

}  // namespace bridge
