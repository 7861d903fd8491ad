#pragma once

#include "protocol/engine/line/request.hpp"

namespace protocol {

/// Notices a connection on which each request gets the reply to the one before. A read that is
/// repeated seems to be answered there, so only the answer to another read clears the connection.
class Lag {
 public:
  void follow(const Reply& reply);
  bool persists() const;

 private:
  int late_replies_ = 0;  ///< since the last such answer
  std::optional<Code> last_code_;
};

}  // namespace protocol
