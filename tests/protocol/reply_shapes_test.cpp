#include "protocol/engine/line/reply_shapes.hpp"

#include "tests/support/matchers.hpp"

namespace tests {
namespace {

TEST(ReplyShapes, ALengthThatWasLearnedFromTwoCutRepliesIsDoubtedOnceALongerOneComes) {
  protocol::Dialect dialect;
  protocol::ReplyShapes shapes(dialect);
  const protocol::Request read{.code = 0x59, .reading_size = {1, 2}};
  const protocol::Decoded cut{.answer = protocol::Answer::accepted, .bytes = hex("00 59 43")};
  shapes.learn(read, cut);
  shapes.learn(read, cut);
  ASSERT_TRUE(shapes.has_usual_length(read, cut));

  protocol::Decoded noisy = cut;
  noisy.noisy = true;
  shapes.learn(read, noisy);
  EXPECT_TRUE(shapes.has_usual_length(read, cut));
  noisy.bytes = hex("00 59 43 00");
  shapes.learn(read, noisy);
  EXPECT_FALSE(shapes.has_usual_length(read, cut));
}

}  // namespace
}  // namespace tests
