#pragma once

#include "protocol/engine/dialect.hpp"
#include "protocol/engine/line/request.hpp"

namespace protocol {

/// Learns how long each command's replies are, so that their end need not be waited out.
class ReplyShapes {
 public:
  explicit ReplyShapes(Dialect& dialect) : dialect_(dialect) {}

  bool has_usual_length(const Request& request, const Decoded& reply) const;
  void learn(const Request& request, const Decoded& reply);
  /// Takes the first byte after a reply. If it starts nothing new, the reply was longer than we
  /// thought.
  void check_end(Byte next, bool reply_is_awaited);

 private:
  Dialect& dialect_;
  std::optional<Dialect::ShapeKey> may_go_on_;
};

}  // namespace protocol
