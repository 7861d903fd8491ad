#include "protocol/engine/line.hpp"

#include "protocol/model/catalogue.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using protocol::Answer;
using protocol::Request;

/// The answer that the last request is taken to have got, if all before it timed out and `bytes`
/// then come one by one.
Answer answer_to_last(const std::vector<Request>& requests, const char* bytes) {
  const auto model = protocol::built_in_model("4220");
  const protocol::Timings timings;
  protocol::Dialect dialect;
  protocol::Line line(*model, timings, dialect, [](protocol::ByteView, bool) {});
  base::Time time = base::Time{} + std::chrono::hours(1);

  for (const Request& request : requests) {
    time += timings.reply_timeout;
    line.poll(time);
    line.send(request, time);
  }
  for (const protocol::Byte byte : hex(bytes)) {
    line.receive({&byte, 1}, time);
    if (const auto reply = line.poll(time)) {
      return reply->answer;
    }
  }
  const auto reply = line.poll(time + timings.reply_timeout);
  EXPECT_TRUE(reply.has_value());
  return reply ? reply->answer : Answer::none;
}

const Request volume_read{.code = 0x4f, .reading_size = {1, 1}, .repeatable = true};
const Request status_read{.code = 0xff, .reading_size = {1, 1}, .repeatable = true};
const Request select_vga{.code = 0x19, .repeatable = true};
const Request power_on_request{.code = 0x01};

TEST(Line, TheValueInALateAcknowledgementIsNoAnswerToTheNextRead) {
  for (const char* acknowledgement : {"00 19 00", "00 19 01", "00 19 02"}) {
    EXPECT_EQ(answer_to_last({select_vga, volume_read}, acknowledgement), Answer::none)
        << acknowledgement;
  }
}

TEST(Line, AReadsOwnReplyCountsAfterALateAcknowledgement) {
  EXPECT_EQ(answer_to_last({select_vga, volume_read}, "00 19 01 00 4f 0a"), Answer::accepted);
  EXPECT_EQ(answer_to_last({select_vga, volume_read}, "00 19 01 01 4f"), Answer::refused);
}

TEST(Line, TwoLateRefusalsDoNotHideTheAcknowledgementOfPowerOn) {
  const std::vector requests{status_read, status_read, power_on_request};
  EXPECT_EQ(answer_to_last(requests, "01 01 00 01"), Answer::accepted);
  EXPECT_EQ(answer_to_last(requests, "01 01"), Answer::refused);
}

}  // namespace
}  // namespace tests
