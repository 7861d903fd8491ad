#include "protocol/engine/line/framing_search.hpp"

#include "protocol/model/catalogue.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

class FramingSearch : public testing::Test {
 protected:
  const std::shared_ptr<const protocol::Model> model = protocol::built_in_model("4220");
  /// Dell misprints its CRC for this model.
  const protocol::Request power_off{.code = 0x18};
  protocol::Dialect dialect;
  protocol::FramingSearch search{*model, dialect};
};

TEST_F(FramingSearch, TriesNoFrameTwiceAndThenGivesUp) {
  search.begin(power_off);
  std::set<protocol::Bytes> frames{search.frame()};
  while (search.try_next()) {
    ASSERT_TRUE(frames.insert(search.frame()).second);
  }
  EXPECT_THAT(frames, SizeIs(2));
  EXPECT_FALSE(search.has_untried());
}

TEST_F(FramingSearch, StartsWithWhatWorkedForThatCommand) {
  search.begin(power_off);
  const protocol::Bytes by_the_rule = search.frame();
  search.try_next();
  search.learn();
  const protocol::Bytes working = search.frame();
  search.begin(power_off);
  EXPECT_EQ(search.frame(), working);
  search.try_next();
  EXPECT_EQ(search.frame(), by_the_rule);
  search.learn();
  EXPECT_THAT(dialect.framings, IsEmpty());
}

}  // namespace
}  // namespace tests
