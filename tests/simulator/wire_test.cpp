#include "simulator/wire.hpp"

#include "protocol/model/catalogue.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using namespace std::chrono_literals;

constexpr const char* power_on = "be ef 10 05 00 c6 ff 11 11 01 00 01";
constexpr const char* status = "be ef 10 05 00 46 7e 11 11 01 00 ff";
constexpr const char* volume_8 = "be ef 10 06 00 18 db 11 11 02 00 68 08";

class SimulatedWire : public testing::Test {
 protected:
  std::string ask(const char* frame, base::Duration wait = 100ms) {
    wire_.receive(hex(frame), now_);
    now_ += wait;
    return protocol::to_hex(wire_.take_output(now_));
  }

  std::shared_ptr<const protocol::Model> model_ = protocol::built_in_model("7700FullHD");
  simulator::Quirks quirks_;
  simulator::Device device_{*model_, quirks_, false};
  simulator::Wire wire_{*model_, device_, quirks_, 1};
  base::Time now_;
};

TEST_F(SimulatedWire, AnswersAsDellDocumentsThroughThePhases) {
  EXPECT_EQ(ask(status), "00 ff 01");
  EXPECT_EQ(ask(volume_8), "01");
  EXPECT_EQ(ask(power_on, 6s), "00 01");
  EXPECT_EQ(ask(status, 30s), "00 ff 02");
  EXPECT_EQ(ask(volume_8), "00 68");
  EXPECT_EQ(ask("be ef 10 05 00 da 7f 11 11 01 00 2f"), "00 2f 20 03");
  EXPECT_EQ(ask("be ef 10 05 00 00 00 11 11 01 00 ff"), "02");
  quirks_.acknowledgement = simulator::Shape::bare;
  EXPECT_EQ(ask(volume_8), "00");
  quirks_.acknowledgement = simulator::Shape::value;
  EXPECT_EQ(ask(volume_8), "00 68 08");
  EXPECT_THAT(wire_.breaches(), IsEmpty());
}

TEST_F(SimulatedWire, TakesTheTimeOfFifteenBytesForAStatus) {
  EXPECT_EQ(ask(status, 7800us), "");
  EXPECT_EQ(protocol::to_hex(wire_.take_output(now_ + 20us)), "00 ff 01");
}

TEST_F(SimulatedWire, CountsEachKindOfFaultButNoSoundExchange) {
  using Faults = simulator::Quirks::Faults;
  for (const auto chance :
       {&Faults::stalled, &Faults::late, &Faults::lost_reply, &Faults::lost_request,
        &Faults::truncated, &Faults::noise, &Faults::corrupt_status}) {
    const std::uint64_t before = wire_.faults();
    quirks_.faults = {.split = 1};
    for (int i = 0; i < 20; ++i) {
      EXPECT_EQ(ask(status, 3s), "00 ff 01");
    }
    EXPECT_EQ(wire_.faults(), before);
    quirks_.faults.*chance = 1;
    for (int i = 0; i < 5; ++i) {
      ask(status, 3s);
    }
    EXPECT_GT(wire_.faults(), before);
  }
}

TEST_F(SimulatedWire, RecordsEachKindOfBreach) {
  ask(status, 1ms);
  ask(status);
  ask("55");
  ask(power_on, 4900ms);
  ask(status);
  EXPECT_THAT(wire_.breaches(), ElementsAre(HasSubstr("before the reply"),
                                            HasSubstr("outside a frame"), HasSubstr("within 5 s")));
}

}  // namespace
}  // namespace tests
