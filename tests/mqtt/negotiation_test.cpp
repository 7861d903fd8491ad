#include "mqtt/negotiation.hpp"

#include "mqtt/reason_codes.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using config::MqttVersion;
using mqtt::BrokerFault;
using Kind = BrokerFault::Kind;

const BrokerFault silence{.message = "silence", .kind = Kind::no_answer};
const BrokerFault old_version{.message = "version", .kind = Kind::refused, .code = 1};

TEST(Negotiation, FallsBackWithoutAWordAndTriesFiveAgainNextTime) {
  for (const auto& faults : {std::vector{silence, silence}, std::vector{old_version}}) {
    mqtt::Negotiation choice(std::nullopt, 0);
    for (const BrokerFault& fault : faults) {
      EXPECT_FALSE(choice.on_failed(fault));
    }
    choice.on_connected();
    EXPECT_EQ(choice.version(), MqttVersion::v3_1_1);
    choice.on_lost();
    EXPECT_EQ(choice.version(), MqttVersion::v5);
  }
}

TEST(Negotiation, GivesABrokerThatMayJustHaveStartedASecondChanceInEachRound) {
  mqtt::Negotiation choice(std::nullopt, 0);
  for (int round = 0; round < 2; ++round) {
    EXPECT_FALSE(choice.on_failed(silence));
    EXPECT_EQ(choice.version(), MqttVersion::v5);
    EXPECT_FALSE(choice.on_failed(silence));
    EXPECT_TRUE(choice.on_failed(silence));
  }
}

TEST(Negotiation, KeepsToAConfiguredVersion) {
  mqtt::Negotiation choice(MqttVersion::v5, 0);
  EXPECT_TRUE(choice.on_failed(old_version));
  EXPECT_EQ(choice.version(), MqttVersion::v5);
}

TEST(Negotiation, TakesASilentBrokerThatHasSpokenFiveForFrozen) {
  mqtt::Negotiation choice(std::nullopt, 0);
  choice.on_connected();
  choice.on_lost();
  for (int attempt = 0; attempt < 3; ++attempt) {
    EXPECT_TRUE(choice.on_failed(silence));
    EXPECT_EQ(choice.version(), MqttVersion::v5);
  }
  choice.on_failed(silence);
  choice.on_failed(silence);
  EXPECT_EQ(choice.version(), MqttVersion::v3_1_1);
}

TEST(Negotiation, AsksOnceMoreBeforeItBelievesThatABrokerHasLostFive) {
  mqtt::Negotiation choice(std::nullopt, 0);
  const auto falls_back_and_stays = [&] {
    while (choice.version() == MqttVersion::v5) {
      choice.on_failed(silence);
    }
    return choice.on_connected();
  };
  EXPECT_TRUE(choice.on_connected());
  choice.on_lost();
  EXPECT_FALSE(falls_back_and_stays());
  EXPECT_EQ(choice.version(), MqttVersion::v5);
  EXPECT_TRUE(falls_back_and_stays());
}

TEST(Negotiation, ReportsTheReasonThatFiveGaveIfBothFail) {
  mqtt::Negotiation choice(std::nullopt, 0);
  choice.on_failed(
      {.message = "client id", .kind = Kind::refused, .code = mqtt::reason::bad_client_id});
  EXPECT_EQ(choice.on_failed(silence).value_or(silence).message, "client id");
}

TEST(Negotiation, FindsTheHighestQosOfASilentBrokerWhicheverAttemptIsLost) {
  for (int highest = 0; highest <= 2; ++highest) {
    for (int lost = 0; lost < 8; ++lost) {
      mqtt::Negotiation choice(MqttVersion::v3_1_1, 2);
      bool is_connected = false;
      for (int attempt = 0; attempt < 20 && !is_connected; ++attempt) {
        if (attempt == lost || choice.qos() > highest) {
          choice.on_failed(silence);
        } else {
          is_connected = choice.on_connected();
        }
      }
      EXPECT_EQ(std::pair(is_connected, choice.qos()), std::pair(true, highest)) << lost;
    }
  }
}

}  // namespace
}  // namespace tests
