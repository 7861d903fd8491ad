#include "protocol/engine/line/owed_replies.hpp"

#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using namespace std::chrono_literals;

const protocol::Request read_status{.code = 0xff, .reading_size = {1, 1}};
const protocol::Request read_volume{.code = 0x4f, .reading_size = {1, 1}};
const protocol::Request press_menu{.code = 0x02};
constexpr base::Time now = base::Time{} + 1h;

TEST(OwedReplies, ALostReadHoldsUpItselfAndWritesUntilItExpires) {
  protocol::OwedReplies owed;
  owed.add(read_volume, true, now + 3s);
  EXPECT_TRUE(owed.needs_fence(read_volume, now));
  EXPECT_TRUE(owed.needs_fence(press_menu, now));
  EXPECT_FALSE(owed.needs_fence(read_status, now));
  EXPECT_TRUE(owed.can_be_fence(read_status.code, now));
  EXPECT_FALSE(owed.can_be_fence(read_volume.code, now));
  EXPECT_EQ(owed.next_expiry(now), now + 3s);
  EXPECT_FALSE(owed.needs_fence(press_menu, now + 3s));
}

TEST(OwedReplies, ARefusedReadCannotExplainABareReplyButALostKeyCan) {
  protocol::OwedReplies owed;
  owed.add(read_volume, false, now + 3s);
  EXPECT_FALSE(owed.could_explain_bare_reply());
  owed.add(press_menu, true, now + 3s);
  EXPECT_TRUE(owed.could_explain_bare_reply());
}

TEST(OwedReplies, FindsALateReadingEvenInPieces) {
  protocol::OwedReplies owed;
  owed.add(read_volume, true, now + 3s);
  EXPECT_FALSE(owed.finds_late_reply(hex("4f 00 ff 03 00")));
  EXPECT_TRUE(owed.finds_late_reply(hex("4f 0a")));
}

}  // namespace
}  // namespace tests
