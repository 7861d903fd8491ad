#include "mqtt/version_choice.hpp"

#include "mqtt/reason_codes.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using config::MqttVersion;
using mqtt::BrokerFault;
using Kind = BrokerFault::Kind;

const BrokerFault silence{.message = "silence", .kind = Kind::no_answer};
const BrokerFault old_version{.message = "version", .kind = Kind::refused, .code = 1};

TEST(VersionChoice, FallsBackWithoutAWordAndTriesFiveAgainNextTime) {
  for (const auto& faults : {std::vector{silence, silence}, std::vector{old_version}}) {
    mqtt::VersionChoice choice(std::nullopt);
    for (const BrokerFault& fault : faults) {
      EXPECT_FALSE(choice.on_failed(fault));
    }
    choice.on_connected();
    EXPECT_EQ(choice.current(), MqttVersion::v3_1_1);
    choice.on_lost();
    EXPECT_EQ(choice.current(), MqttVersion::v5);
  }
}

TEST(VersionChoice, GivesABrokerThatMayJustHaveStartedASecondChanceInEachRound) {
  mqtt::VersionChoice choice(std::nullopt);
  for (int round = 0; round < 2; ++round) {
    EXPECT_FALSE(choice.on_failed(silence));
    EXPECT_EQ(choice.current(), MqttVersion::v5);
    EXPECT_FALSE(choice.on_failed(silence));
    EXPECT_TRUE(choice.on_failed(silence));
  }
}

TEST(VersionChoice, KeepsToAConfiguredVersion) {
  mqtt::VersionChoice choice(MqttVersion::v5);
  EXPECT_TRUE(choice.on_failed(old_version));
  EXPECT_EQ(choice.current(), MqttVersion::v5);
}

TEST(VersionChoice, TakesASilentBrokerThatHasSpokenFiveForFrozen) {
  mqtt::VersionChoice choice(std::nullopt);
  choice.on_connected();
  choice.on_lost();
  for (int attempt = 0; attempt < 3; ++attempt) {
    EXPECT_TRUE(choice.on_failed(silence));
    EXPECT_EQ(choice.current(), MqttVersion::v5);
  }
  choice.on_failed(silence);
  choice.on_failed(silence);
  EXPECT_EQ(choice.current(), MqttVersion::v3_1_1);
}

TEST(VersionChoice, AsksOnceMoreBeforeItBelievesThatABrokerHasLostFive) {
  mqtt::VersionChoice choice(std::nullopt);
  const auto falls_back_and_stays = [&] {
    while (choice.current() == MqttVersion::v5) {
      choice.on_failed(silence);
    }
    return choice.on_connected();
  };
  EXPECT_TRUE(choice.on_connected());
  choice.on_lost();
  EXPECT_FALSE(falls_back_and_stays());
  EXPECT_EQ(choice.current(), MqttVersion::v5);
  EXPECT_TRUE(falls_back_and_stays());
}

TEST(VersionChoice, ReportsTheReasonThatFiveGaveIfBothFail) {
  mqtt::VersionChoice choice(std::nullopt);
  choice.on_failed(
      {.message = "client id", .kind = Kind::refused, .code = mqtt::reason::bad_client_id});
  EXPECT_EQ(choice.on_failed(silence).value_or(silence).message, "client id");
}

}  // namespace
}  // namespace tests
