#pragma once

#include <optional>
#include <string>
#include <vector>

namespace protocol {

/// Whether a name will mean the same adapter after the next boot.
enum class Stability {
  stable,
  without_serial_number,  ///< a by-id name that a second adapter of this kind would have too
  shared,                 ///< a by-id name that several adapters have now
  numbered,               ///< such as ttyUSB0: the kernel counts adapters as it finds them
};

/// This machine's serial ports and their names, as they are when it is constructed.
class SerialNames {
 public:
  /// The folder "sys" beside `dev` tells the adapters' serial numbers.
  explicit SerialNames(std::string dev = "/dev");

  /// Each port once, by its most stable name.
  std::vector<std::string> list() const;
  /// A link from outside /dev is as stable as the name that it leads to.
  Stability stability(const std::string& name) const;
  /// The ports that this by-id name may lead to, as `list` names them. Empty unless it is shared.
  std::vector<std::string> ports_sharing(const std::string& name) const;
  /// The name of the adapter behind `name` that outlasts a boot. Empty if there is none.
  std::string adapter_at(const std::string& name) const;

 private:
  struct UsbDevice {
    std::string folder;  ///< in sysfs; the ports of one adapter have the same
    std::string product;
    std::string serial_number;
  };

  /// A name that it lacks is empty.
  struct Names {
    std::string device;
    std::string plain;  ///< directly under /dev
    std::string by_id;
    std::string by_path;
    std::optional<UsbDevice> usb;
  };

  void add(const std::string& name, std::string Names::*kind);
  std::optional<UsbDevice> read_usb_device(const std::string& tty) const;
  std::string name_in_dev(const std::string& name) const;
  const Names* owner_of(const std::string& by_id) const;
  bool lost_id_to(const Names& port, const Names& owner) const;
  Stability stability_of_id(const Names& port) const;
  std::string best_name(const Names& port) const;

  std::string dev_;
  std::vector<Names> ports_;
};

/// This machine's serial ports, by their stable names where they have one.
std::vector<std::string> list_serial_ports(const std::string& dev = "/dev");

}  // namespace protocol
