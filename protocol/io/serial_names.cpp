#include "protocol/io/serial_names.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>

namespace protocol {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view decimal_digits = "0123456789";

std::vector<fs::path> entries_of(const fs::path& folder) {
  std::error_code missing;
  std::vector<fs::path> entries(fs::directory_iterator(folder, missing), fs::directory_iterator{});
  std::sort(entries.begin(), entries.end());
  return entries;
}

std::string first_line_of(const fs::path& file) {
  std::string line;
  std::getline(std::ifstream(file), line);
  return line;
}

bool is_numbered_tty(std::string_view file_name) {
  constexpr std::size_t prefix_length = 6;
  return (file_name.starts_with("ttyUSB") || file_name.starts_with("ttyACM")) &&
         file_name.size() > prefix_length &&
         file_name.find_first_not_of(decimal_digits, prefix_length) == std::string::npos;
}

/// Some makers give all their adapters the same number, such as 0001.
bool is_real_serial_number(std::string_view text) {
  const std::size_t start = text.find_first_not_of('0');
  return start != std::string::npos && text.substr(start) != "1";
}

/// udev makes a by-id name as usb-MAKER_PRODUCT_SERIAL-if00, and leaves out a missing SERIAL. A
/// product's name may hold underscores too, so this is a guess, for when sysfs cannot be asked.
bool seems_to_lack_serial_number(const fs::path& by_id) {
  const std::string name = by_id.filename();
  const std::size_t interface = name.rfind("-if");
  if (interface == std::string::npos) {
    return false;
  }
  const std::string words = name.substr(0, interface);
  const std::string last = words.substr(words.rfind('_') + 1);
  const bool is_only_product =
      std::count(words.begin(), words.end(), '_') < 2 && last.size() == 4;  // as in 067b_2303
  return is_only_product || last.find_first_of(decimal_digits) == std::string::npos ||
         last.find_first_of(".-") != std::string::npos || !is_real_serial_number(last);
}

}  // namespace

SerialNames::SerialNames(std::string dev) : dev_(std::move(dev)) {
  for (const fs::path& entry : entries_of(fs::path(dev_) / "serial/by-id")) {
    add(entry, &Names::by_id);
  }
  for (const fs::path& entry : entries_of(fs::path(dev_) / "serial/by-path")) {
    add(entry, &Names::by_path);
  }
  for (const fs::path& entry : entries_of(dev_)) {
    const std::string name = entry.filename();
    const bool is_alias = name.starts_with("serial") && name != "serial";
    if (is_alias || name.starts_with("ttyUSB") || name.starts_with("ttyACM") ||
        name.starts_with("ttyAMA") || name == "ttyS0") {
      add(entry, &Names::plain);
    }
  }
  for (Names& port : ports_) {
    port.usb = read_usb_device(fs::path(port.device).filename());
  }
}

void SerialNames::add(const std::string& name, std::string Names::*kind) {
  std::error_code dangling;
  const std::string device = fs::canonical(name, dangling);
  if (dangling) {
    return;
  }
  const auto known = std::find_if(ports_.begin(), ports_.end(),
                                  [&](const Names& port) { return port.device == device; });
  Names& port = known != ports_.end() ? *known : ports_.emplace_back(Names{.device = device});
  if ((port.*kind).empty()) {
    port.*kind = name;
  }
}

std::optional<SerialNames::UsbDevice> SerialNames::read_usb_device(const std::string& tty) const {
  std::error_code missing;
  const fs::path link = fs::path(dev_).parent_path() / "sys/class/tty" / tty / "device";
  for (fs::path folder = fs::canonical(link, missing); folder.has_relative_path();
       folder = folder.parent_path()) {
    if (const std::string vendor = first_line_of(folder / "idVendor"); !vendor.empty()) {
      return UsbDevice{folder, vendor + ":" + first_line_of(folder / "idProduct"),
                       first_line_of(folder / "serial")};
    }
  }
  return std::nullopt;
}

std::string SerialNames::name_in_dev(const std::string& name) const {
  constexpr int most_links = 40;  // Linux gives up on a chain of this length too.
  std::error_code error;
  fs::path path = fs::absolute(name, error).lexically_normal();
  for (int links = 0; links < most_links && !path.string().starts_with(dev_ + "/"); ++links) {
    const fs::path target = fs::read_symlink(path, error);
    if (error) {
      break;
    }
    path = (path.parent_path() / target).lexically_normal();
  }
  return path;
}

const SerialNames::Names* SerialNames::owner_of(const std::string& by_id) const {
  const auto found = std::find_if(ports_.begin(), ports_.end(),
                                  [&](const Names& port) { return port.by_id == by_id; });
  return found != ports_.end() && !by_id.empty() ? &*found : nullptr;
}

/// udev gives a by-id name to the last adapter that claims it, and leaves the others without one.
bool SerialNames::lost_id_to(const Names& port, const Names& owner) const {
  if (!port.by_id.empty()) {
    return false;
  }
  if (port.usb && owner.usb) {
    return port.usb->folder != owner.usb->folder && port.usb->product == owner.usb->product &&
           port.usb->serial_number == owner.usb->serial_number;
  }
  // Without sysfs, the names that lack a serial number are the suspects, or else all of them.
  const auto is_suspect = [](const Names& each) { return seems_to_lack_serial_number(each.by_id); };
  return !port.by_path.empty() &&
         (is_suspect(owner) || std::none_of(ports_.begin(), ports_.end(), is_suspect));
}

Stability SerialNames::stability_of_id(const Names& port) const {
  if (std::any_of(ports_.begin(), ports_.end(),
                  [&](const Names& other) { return lost_id_to(other, port); })) {
    return Stability::shared;
  }
  const bool has_serial_number = port.usb ? is_real_serial_number(port.usb->serial_number)
                                          : !seems_to_lack_serial_number(port.by_id);
  return has_serial_number ? Stability::stable : Stability::without_serial_number;
}

std::string SerialNames::best_name(const Names& port) const {
  if (!port.by_id.empty()) {
    const Stability of_id = stability_of_id(port);
    if (of_id == Stability::stable || (of_id != Stability::shared && port.by_path.empty())) {
      return port.by_id;
    }
  }
  return !port.by_path.empty() ? port.by_path : !port.plain.empty() ? port.plain : port.device;
}

std::vector<std::string> SerialNames::list() const {
  std::vector<std::string> names;
  names.reserve(ports_.size());
  for (const Names& port : ports_) {
    names.push_back(best_name(port));
  }
  std::sort(names.begin(), names.end());
  return names;
}

Stability SerialNames::stability(const std::string& name) const {
  const fs::path path = name_in_dev(name);
  if (path.parent_path() == dev_ && is_numbered_tty(path.filename().string())) {
    return Stability::numbered;
  }
  if (path.parent_path() != fs::path(dev_) / "serial/by-id") {
    return Stability::stable;
  }
  if (const Names* owner = owner_of(path)) {
    return stability_of_id(*owner);
  }
  return seems_to_lack_serial_number(path) ? Stability::without_serial_number : Stability::stable;
}

std::vector<std::string> SerialNames::ports_sharing(const std::string& name) const {
  const Names* owner = owner_of(name_in_dev(name));
  if (owner == nullptr || stability_of_id(*owner) != Stability::shared) {
    return {};
  }
  std::vector<std::string> names;
  for (const Names& port : ports_) {
    if (&port == owner || lost_id_to(port, *owner)) {
      names.push_back(best_name(port));
    }
  }
  std::sort(names.begin(), names.end());
  return names;
}

std::string SerialNames::adapter_at(const std::string& name) const {
  std::error_code missing;
  const auto port =
      std::ranges::find(ports_, fs::canonical(name, missing).string(), &Names::device);
  const bool has_lasting_name = port != ports_.end() && !(port->by_id + port->by_path).empty();
  return has_lasting_name ? best_name(*port) : "";
}

std::vector<std::string> list_serial_ports(const std::string& dev) {
  return SerialNames(dev).list();
}

}  // namespace protocol
