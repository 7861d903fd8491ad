#include "mqtt/client.hpp"

#include "tests/support/fake_broker.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

class Client : public testing::Test {
 protected:
  Client() {
    broker.on_received = [this](const Message& message) { received.push_back(message.payload); };
  }

  FakeRuntime runtime;
  FakeBroker broker{runtime};
  std::vector<std::string> received;
  int faults = 0;
  mqtt::Client client{runtime,
                      broker.transports(),
                      {},
                      "will",
                      {.connected = [] {},
                       .fault = [this](const mqtt::BrokerFault&) { ++faults; },
                       .message = [](const Message&) {}}};
};

TEST_F(Client, ReconnectsWithinFourSecondsOfAnyOutage) {
  for (Duration outage = 0s; outage < 40s; outage += 1300ms) {
    broker.stop(false);
    runtime.run_for(outage);
    broker.start();
    runtime.run_for(4s);
    ASSERT_TRUE(client.connected());
  }
}

TEST_F(Client, FallsBackToTheOlderVersionWithoutAFault) {
  broker.speaks_5 = false;
  runtime.run_for(1ms);
  EXPECT_TRUE(client.connected());
  EXPECT_EQ(client.version(), config::MqttVersion::v3_1_1);
  EXPECT_EQ(faults, 0);
}

TEST_F(Client, SendsEventsAgainAfterABreakButNotState) {
  runtime.run_for(1s);
  broker.stall(1s);
  client.retain("state", "stale");
  client.send_event("result", "in flight");
  runtime.run_for(1ms);
  broker.cut(1h);
  client.send_event("result", "later");
  runtime.run_for(5s);
  EXPECT_THAT(received, ElementsAre("in flight", "later"));
}

TEST_F(Client, KeepsWithinTheBrokersReceiveMaximum) {
  broker.limits.in_flight = 2;
  int sent = 0;
  broker.on_sent = [&](const Message&) { ++sent; };
  runtime.run_for(1s);
  broker.stall(1s);
  for (int count = 0; count < 10; ++count) {
    client.send_event("result", "ok");
  }
  runtime.run_for(999ms);
  EXPECT_EQ(sent, 2);
  runtime.run_for(1s);
  EXPECT_THAT(received, SizeIs(10));
}

TEST_F(Client, IsQuietUnlessItStaysAlert) {
  runtime.run_for(1s);
  broker.packets_received = 0;
  runtime.run_for(1min);
  EXPECT_EQ(broker.packets_received, 0U);
  client.stay_alert(true);
  runtime.run_for(9s);
  EXPECT_EQ(broker.packets_received, 10U);
}

}  // namespace
}  // namespace tests
