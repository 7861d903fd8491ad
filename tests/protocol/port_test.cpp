#include <fcntl.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <filesystem>
#include <fstream>

#include "base/back_off.hpp"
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
  for (const char* bad :
       {"COM3", "tcp://hall", "tcp://hall:70000", "tcp://:1", "tcp://", "rfc2217://hall:1"}) {
    EXPECT_NE(complaint([&] { protocol::parse_port(bad); }), "(accepted)") << bad;
  }
}

TEST(Port, ASerialServerNeedsNoSchemeAndTakesHomeAssistants) {
  const auto parsed = [](const char* text) { return to_string(protocol::parse_port(text)); };
  for (const char* text :
       {"hall:4001", " Hall:4001 ", "socket://hall:4001", "SOCKET://hall:4001/"}) {
    EXPECT_EQ(parsed(text), "tcp://hall:4001") << text;
  }
  EXPECT_EQ(parsed("192.0.2.7:23"), "tcp://192.0.2.7:23");
  EXPECT_EQ(parsed("[fe80::1%eth0]:23"), "tcp://[fe80::1%eth0]:23");
  EXPECT_EQ(parsed("socket://[::1]:23"), "tcp://[::1]:23");
}

TEST(Port, AFaultyAddressIsExplainedInEachOfItsForms) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"hall:", "port number"},
      {"hall:70000", "up to 65535"},
      {"hall:0", "cannot be 0"},
      {":4001", "The host must be"},
      {"[::1]", "port number"},
      {"fe80::1:4001", "square brackets"},
      {"hall:4001?logging=debug", "takes no options"}};
  for (const char* scheme : {"", "tcp://", "socket://"}) {
    for (const auto& fault : faults) {
      const std::string text = scheme + fault.first;
      EXPECT_THAT(complaint([&] { protocol::parse_port(text); }), HasSubstr(fault.second)) << text;
    }
  }
}

TEST(Port, APathWithColonsIsNoSerialServer) {
  for (const char* path : {"./hall:4001", "/hall:4001", "by-path/pci-0000:00:14.0-usb-0:1"}) {
    EXPECT_EQ(protocol::parse_port(path), protocol::Port(path));
  }
  for (const char* bad : {"pci-0000:00:14.0-usb-0:1", "tcp:4001", "socket:4001"}) {
    EXPECT_THAT(complaint([&] { protocol::parse_port(bad); }), HasSubstr("A device is a path"))
        << bad;
  }
}

TEST(Port, OtherProtocolsAreRefusedByNameWithWhatToUse) {
  EXPECT_THAT(complaint([] { protocol::parse_port("RFC2217://hall:4001"); }),
              AllOf(HasSubstr("rfc2217://"), HasSubstr("raw TCP"), HasSubstr("tcp://host:port")));
  EXPECT_THAT(complaint([] { protocol::parse_port("esphome://hall:6053/?key=s3cret"); }),
              AllOf(HasSubstr("esphome://"), HasSubstr("uart_tcp"), HasSubstr("tcp://host:port"),
                    Not(HasSubstr("s3cret"))));
}

TEST(Port, AMistypedSerialServerIsNoPath) {
  for (const char* bad : {"tcp:/hall:4001", "TCP:/hall:4001", "tcp//hall:4001", "tcp:hall:4001",
                          "hall:4001/", "socket:/hall:1"}) {
    EXPECT_THAT(complaint([&] { protocol::parse_port(bad); }), HasSubstr("two slashes")) << bad;
  }
  for (const char* path : {"/dev/serial/by-path/pci-0000:00:14.0-usb-0:1", "./a:b", "tcp/tty"}) {
    EXPECT_EQ(protocol::parse_port(path), protocol::Port(path));
  }
}

TEST(Port, AnIpv6ZoneIsAnInterfacesName) {
  const auto parsed = [](const char* text) { return to_string(protocol::parse_port(text)); };
  EXPECT_EQ(parsed("tcp://[fe80::1%br-lan]:4001"), "tcp://[fe80::1%br-lan]:4001");
  EXPECT_EQ(parsed("tcp://[FE80::A%enP1s0_a.7]:1"), "tcp://[fe80::a%enP1s0_a.7]:1");
  EXPECT_EQ(parsed("tcp://[fe80::1%25eth0]:1"), "tcp://[fe80::1%eth0]:1");
  EXPECT_EQ(parsed("tcp://[fe80::1%251]:1"), "tcp://[fe80::1%251]:1");
  for (const char* bad : {"tcp://[fe80::1%]:1", "tcp://[%eth0]:1", "tcp://[fe80::1%a b]:1"}) {
    EXPECT_THAT(complaint([&] { parsed(bad); }), HasSubstr("The host must be")) << bad;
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

// A pty cannot carry a break, so this checks what the driver is told.
TEST(Port, ASerialPortDropsBreaksAndFramingErrorsButNoByte) {
  const int far_end = posix_openpt(O_RDWR | O_NOCTTY);
  ASSERT_EQ(unlockpt(far_end), 0);
  const int port = std::get<int>(protocol::open_serial(ptsname(far_end)));
  termios settings{};
  ASSERT_EQ(tcgetattr(port, &settings), 0);
  EXPECT_EQ(settings.c_iflag & (IGNBRK | IGNPAR | INPCK | BRKINT | PARMRK | ISTRIP),
            IGNBRK | IGNPAR | INPCK);
  EXPECT_EQ(settings.c_cflag & (CSIZE | PARENB), CS8);

  ASSERT_EQ(write(far_end, "\x00\xff\x03", 3), 3);
  std::array<unsigned char, 8> received{};
  fcntl(port, F_SETFL, 0);
  EXPECT_EQ(read(port, received.data(), received.size()), 3);
  EXPECT_THAT(received, ElementsAre(0x00, 0xff, 0x03, 0, 0, 0, 0, 0));
  close(port);
  close(far_end);
}

TEST(BackOff, GrowsToALimitAndStartsOverOnlyAfterAConnectionThatLasted) {
  base::BackOff back_off;
  EXPECT_EQ(back_off.next(), 250ms);
  EXPECT_EQ(back_off.next(), 500ms);
  for (int attempt = 0; attempt < 100; ++attempt) {
    back_off.next();
  }
  back_off.connected({});
  back_off.disconnected(base::Time{} + 1s);
  EXPECT_EQ(back_off.next(), 4s);
  back_off.disconnected(base::Time{} + 1min);
  EXPECT_EQ(back_off.next(), 250ms);
}

}  // namespace
}  // namespace tests
