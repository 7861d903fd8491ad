#pragma once

#include "base/event_loop.hpp"

namespace mqtt::paho {

/// Carries work from Paho's threads to the event loop, in order.
class HandOver {
 public:
  explicit HandOver(base::EventLoop& loop);

  /// From any thread. If the loop has fallen behind, this holds the caller for a moment, which
  /// leaves a flood in the broker instead of in our memory.
  void post(std::function<void()> task, std::size_t bytes = 0);
  /// On the loop, for a call that needs Paho's lock. Paho holds that lock while it is held in
  /// `post`, so holding it then would only stop the loop from catching up.
  void without_holding(const std::function<void()>& call);
  /// On the loop. No task runs after this.
  void close();

 private:
  struct Shared;
  std::shared_ptr<Shared> shared_;
};

}  // namespace mqtt::paho
