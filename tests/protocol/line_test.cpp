#include "protocol/engine/line.hpp"

#include "protocol/model/catalogue.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

/// What a read of the volume is taken to have got, if `bytes` come after a write has timed out.
protocol::Answer answer_after_unanswered_write(const char* bytes) {
  const auto model = protocol::built_in_model("4220");
  const protocol::Timings timings;
  protocol::Dialect dialect;
  protocol::Line line(*model, timings, dialect, [](protocol::ByteView, bool) {});
  protocol::Time time = protocol::Time{} + std::chrono::hours(1);

  line.send({.code = 0x19, .repeatable = true}, time);
  time += timings.reply_timeout;
  EXPECT_TRUE(line.poll(time).has_value());
  line.send(protocol::Request::read(model->at("volume")), time);
  line.receive(hex(bytes), time);
  const std::optional<protocol::Reply> reply = line.poll(time + timings.reply_timeout);
  EXPECT_TRUE(reply.has_value());
  return reply ? reply->answer : protocol::Answer::none;
}

TEST(Line, TheValueInALateAcknowledgementIsNoAnswerToTheNextRead) {
  for (const char* acknowledgement : {"00 19 00", "00 19 01", "00 19 02"}) {
    EXPECT_EQ(answer_after_unanswered_write(acknowledgement), protocol::Answer::none)
        << acknowledgement;
  }
}

TEST(Line, AReadsOwnReplyCountsAfterALateAcknowledgement) {
  EXPECT_EQ(answer_after_unanswered_write("00 19 01 00 4f 0a"), protocol::Answer::accepted);
  EXPECT_EQ(answer_after_unanswered_write("00 19 01 01 4f"), protocol::Answer::refused);
}

}  // namespace
}  // namespace tests
