#include "protocol/io/serial.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include <cstring>

#include "protocol/io/permission.hpp"

namespace protocol {
namespace {

LinkError explain(const std::string& path, int error) {
  switch (error) {
    case ENOENT:
    case ENODEV:
    case ENXIO:
      return {LinkError::Kind::missing,
              fmt::format("There is no device {}. Check that the adapter is plugged in.", path)};
    case EACCES:
    case EPERM:
      return {LinkError::Kind::forbidden, fmt::format("No permission to open {}. {}", path,
                                                      permission_advice(path, own_account()))};
    case EBUSY:
    case EWOULDBLOCK:
      return {LinkError::Kind::busy,
              fmt::format("{} is in use by another program. Check for a running bridge, ser2net, "
                          "ModemManager or a serial console. \"sudo systemctl stop "
                          "projector-bridge\" stops the installed bridge.",
                          path)};
    case ENOTTY: return {LinkError::Kind::other, path + " is not a serial port. Check the path."};
    default:
      return {LinkError::Kind::other,
              fmt::format("Cannot open {}: {}. Check the path and the adapter.", path,
                          std::strerror(error))};
  }
}

bool configure(int descriptor) {
  termios settings{};
  if (tcgetattr(descriptor, &settings) != 0) {
    return false;
  }
  cfmakeraw(&settings);
  settings.c_cflag = (settings.c_cflag & ~(CSTOPB | CRTSCTS)) | CLOCAL | CREAD;
  // A break or a framing error would arrive as 00, which is an acknowledgement. Linux heeds
  // IGNPAR only together with INPCK.
  settings.c_iflag = (settings.c_iflag & ~(IXOFF | IXANY)) | IGNBRK | IGNPAR | INPCK;
  cfsetspeed(&settings, B19200);
  return tcsetattr(descriptor, TCSANOW, &settings) == 0 && tcflush(descriptor, TCIOFLUSH) == 0;
}

}  // namespace

Opened open_serial(const std::string& path) {
  const int descriptor = open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0) {
    return explain(path, errno);
  }
  // Both locks: TIOCEXCL does not bind root, and many programs ignore flock.
  if (flock(descriptor, LOCK_EX | LOCK_NB) == 0 && configure(descriptor) &&
      ioctl(descriptor, TIOCEXCL) == 0) {
    return descriptor;
  }
  const int error = errno;
  close(descriptor);
  return explain(path, error);
}

void release_serial(int descriptor) {
  tcflush(descriptor, TCOFLUSH);
  ioctl(descriptor, TIOCNXCL);
}

}  // namespace protocol
