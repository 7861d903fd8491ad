#include "protocol/io/greeting.hpp"

#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using protocol::Bytes;
using protocol::ByteView;
using protocol::Greeting;
using Kind = protocol::LinkError::Kind;

/// What passes when the bytes arrive in two chunks.
Bytes passed(Greeting& greeting, const Bytes& bytes, std::size_t split) {
  Bytes result = greeting.filter(ByteView(bytes).first(split));
  for (const protocol::Byte byte : greeting.filter(ByteView(bytes).subspan(split))) {
    result.push_back(byte);
  }
  return result;
}

protocol::LinkError complaint_in(const std::string& text) {
  Greeting greeting;
  greeting.filter(Bytes(text.begin(), text.end()));
  return greeting.complaint("hall").value_or(protocol::LinkError{});
}

TEST(Greeting, NoByteOfTelnetPassesHoweverItIsSplit) {
  // From ser2net 4.3. Its 00 ff fb reads as a reply to the status.
  const Bytes bytes =
      protocol::parse_hex("fffb03 fffd03 fffb01 fffe01 fffd00 fffb00 fffd2c").value();
  for (std::size_t split = 0; split <= bytes.size(); ++split) {
    Greeting greeting;
    EXPECT_EQ(passed(greeting, bytes, split), Bytes{}) << split;
    EXPECT_EQ(greeting.complaint("hall").value().kind, Kind::wrong_mode);
  }
  EXPECT_EQ(complaint_in("Port 1\r\n\xff\xfd\x2c").kind, Kind::wrong_mode);
}

TEST(Greeting, RepliesAndEchoesPassWholeThoughTheyHoldTelnetsBytes) {
  for (const char* hex : {"00 ff fb", "ff 03 00 ff fd", "be ef 10 05 00 ff fe", "41 01 ff fb"}) {
    const Bytes bytes = protocol::parse_hex(hex).value();
    for (std::size_t split = 0; split <= bytes.size(); ++split) {
      Greeting greeting;
      EXPECT_EQ(passed(greeting, bytes, split), bytes) << hex;
      EXPECT_FALSE(greeting.complaint("hall")) << hex;
    }
  }
}

TEST(Greeting, ALockedDeviceIsNotAnotherClient) {
  EXPECT_THAT(complaint_in("Device open failure: Object was already in use\r\n").message,
              HasSubstr("serial port (Device open failure: Object was already in use)."));
  EXPECT_EQ(complaint_in("Port already in use\r\n").kind, Kind::busy);
}

}  // namespace
}  // namespace tests
