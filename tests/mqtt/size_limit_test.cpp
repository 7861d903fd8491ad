#include "mqtt/size_limit.hpp"

#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using mqtt::SizeLimit;

TEST(SizeLimit, CountsAPacketAsItIsOnTheWire) {
  const auto size = [](std::size_t payload, int qos, config::MqttVersion version) {
    return SizeLimit::packet_size({"a/b", std::string(payload, 'x')}, qos, version);
  };
  EXPECT_EQ(size(122, 0, config::MqttVersion::v3_1_1), 129U);
  EXPECT_EQ(size(123, 0, config::MqttVersion::v3_1_1), 131U);
  EXPECT_EQ(size(1, 1, config::MqttVersion::v5), 11U);
}

TEST(SizeLimit, KeepsToWhatTheBrokerStates) {
  SizeLimit limit;
  limit.on_connected({.packet_size = 8192});
  EXPECT_TRUE(limit.allows(8192));
  EXPECT_FALSE(limit.allows(8193));
  EXPECT_THAT(limit.describe(), HasSubstr("8192"));
}

TEST(SizeLimit, IsInferredFromThreeHangUpsAndForgottenAfterAnotherKind) {
  SizeLimit limit;
  for (int hang_ups = 0; hang_ups < 3; ++hang_ups) {
    limit.on_connected({});
    EXPECT_TRUE(limit.allows(24'000));
    limit.on_lost(24'000);
  }
  EXPECT_FALSE(limit.allows(23'900));
  EXPECT_TRUE(limit.allows(8000));
  limit.on_lost(0);
  EXPECT_TRUE(limit.allows(24'000));
}

TEST(SizeLimit, DoesNotBlameASizeThatGetsThroughInBetween) {
  SizeLimit limit;
  for (int round = 0; round < 10; ++round) {
    limit.on_connected({});
    limit.on_lost(24'000);
    limit.on_connected({});
    limit.on_accepted(24'000);
  }
  EXPECT_TRUE(limit.allows(24'000));
}

}  // namespace
}  // namespace tests
