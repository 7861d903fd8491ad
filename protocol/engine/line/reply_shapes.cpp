#include "protocol/engine/line/reply_shapes.hpp"

namespace protocol {

bool ReplyShapes::has_usual_length(const Request& request, const Decoded& reply) const {
  const auto shape = dialect_.shapes.find({request.code, reply.answer});
  return !request.raw && shape != dialect_.shapes.end() && shape->second.certain &&
         shape->second.size == reply.bytes.size();
}

void ReplyShapes::learn(const Request& request, const Decoded& reply) {
  const Range& size = request.reading_size;
  const bool fixed = reply.answer == Answer::accepted && size.min > 0 && size.min == size.max;
  if (fixed || request.raw) {
    return;
  }
  Dialect::Shape& shape = dialect_.shapes[{request.code, reply.answer}];
  if (reply.noisy) {
    // If the length that we know is too short, the rest of each reply is the next one's noise.
    shape.certain = shape.certain && shape.size >= reply.bytes.size();
    return;
  }
  shape = {reply.bytes.size(), shape.size == reply.bytes.size()};
  if (!reply.complete) {
    may_go_on_ = {request.code, reply.answer};
  }
}

void ReplyShapes::check_end(Byte next, bool reply_is_awaited) {
  const bool starts_reply = reply_is_awaited && next <= static_cast<Byte>(Answer::unknown_command);
  if (may_go_on_ && !starts_reply && next != frame_start[0]) {
    dialect_.shapes.erase(*may_go_on_);
  }
  may_go_on_.reset();
}

}  // namespace protocol
