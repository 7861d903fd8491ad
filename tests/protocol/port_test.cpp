#include <filesystem>
#include <fstream>

#include "protocol/io/back_off.hpp"
#include "protocol/io/serial.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using namespace std::chrono_literals;
namespace fs = std::filesystem;

TEST(Port, IsAPathOrASerialServer) {
  EXPECT_EQ(protocol::parse_port("/dev/ttyUSB0"), protocol::Port("/dev/ttyUSB0"));
  EXPECT_EQ(protocol::parse_port("TCP://Hall:4001/"),
            protocol::Port(protocol::Endpoint{"hall", 4001}));
  EXPECT_EQ(to_string(protocol::parse_port("tcp://[::1]:23")), "tcp://[::1]:23");
  for (const char* bad : {"COM3", "hall:4001", "tcp://hall", "tcp://hall:70000", "tcp://:1",
                          "tcp://", "rfc2217://hall:1"}) {
    EXPECT_NE(complaint([&] { protocol::parse_port(bad); }), "(accepted)") << bad;
  }
}

TEST(Port, SerialPortsAreListedByTheirStableNames) {
  const fs::path dev = fs::path(testing::TempDir()) / ("dev-" + std::to_string(getpid()));
  fs::create_directories(dev / "serial/by-id");
  for (const char* name : {"ttyUSB0", "ttyUSB1", "null"}) {
    std::ofstream(dev / name).put('\n');
  }
  fs::create_symlink("../../ttyUSB0", dev / "serial/by-id/usb-FTDI");
  EXPECT_THAT(protocol::list_serial_ports(dev),
              ElementsAre(dev / "serial/by-id/usb-FTDI", dev / "ttyUSB1"));
  fs::remove_all(dev);
}

TEST(BackOff, GrowsToALimitAndStartsOverOnlyAfterAConnectionThatLasted) {
  protocol::BackOff back_off;
  EXPECT_EQ(back_off.next(), 250ms);
  EXPECT_EQ(back_off.next(), 500ms);
  for (int attempt = 0; attempt < 100; ++attempt) {
    back_off.next();
  }
  back_off.connected({});
  back_off.disconnected(protocol::Time{} + 1s);
  EXPECT_EQ(back_off.next(), 4s);
  back_off.disconnected(protocol::Time{} + 1min);
  EXPECT_EQ(back_off.next(), 250ms);
}

}  // namespace
}  // namespace tests
