#include "base/time_zone.hpp"

#include <cstdlib>
#include <filesystem>

#include "base/bad_input.hpp"
#include "base/text.hpp"

namespace base {
namespace {

namespace fs = std::filesystem;

constexpr const char* zone_folder = "/usr/share/zoneinfo";
constexpr const char* zone_file_of_machine = "/etc/localtime";

/// Finds "Europe/London" for "europe/london", "London" and "Europe/Lodnon".
std::string suggest_zone(std::string_view text) {
  std::vector<std::string> names;
  std::error_code error;
  for (const auto& entry : fs::recursive_directory_iterator(zone_folder, error)) {
    const std::string name = entry.path().lexically_relative(zone_folder);
    if (entry.is_directory() || name.find('/') == std::string::npos || name.starts_with("posix/") ||
        name.starts_with("right/") || name.starts_with("Etc/")) {
      continue;
    }
    if (fold(entry.path().filename().string()) == fold(text)) {
      return " Did you mean " + quote(name) + "?";
    }
    names.push_back(name);
  }
  return names.empty() ? " This machine has no zones at all, so install the package tzdata."
                       : did_you_mean(text, names);
}

}  // namespace

std::optional<TimeZone> TimeZone::find(const std::string& name) {
  TimeZone found;
  return cctz::load_time_zone(name, &found.zone_) ? std::optional(found) : std::nullopt;
}

TimeZone TimeZone::parse(std::string_view text) {
  const std::string name = fold(text) == "utc" ? "UTC" : std::string(trim(text));
  // EST and GMT are zones too, but lack the summer time that people in New York and London expect.
  const bool has_area = name.find('/') != std::string::npos && name.front() != '/' &&
                        name.find_first_of(".:") == std::string::npos;
  const auto zone = has_area || name == "UTC" ? find(name) : std::nullopt;
  if (!zone) {
    throw BadInput(quote(text) +
                   " is not a known time zone. Write an area and a city, as in Europe/London or "
                   "America/New_York, or write UTC." +
                   suggest_zone(name));
  }
  return *zone;
}

std::string TimeZone::name_on_machine() {
  const char* variable = std::getenv("TZ");
  std::string name = variable != nullptr ? variable : zone_file_of_machine;
  name.erase(0, name.starts_with(':') ? 1 : 0);
  std::error_code error;
  if (name.empty() || (name == zone_file_of_machine && !fs::exists(name, error))) {
    return "UTC";
  }
  // cctz keeps each zone by its name, so it would never notice that the link has changed.
  const std::string target = name == zone_file_of_machine ? fs::read_symlink(name, error) : "";
  constexpr std::string_view folder = "zoneinfo/";
  const std::size_t start = target.find(folder);
  return start != std::string::npos ? target.substr(start + folder.size()) : name;
}

bool TimeZone::has_same_clocks(const TimeZone& other, WallTime from) const {
  for (WallTime time = from; time < from + std::chrono::years(2); time += std::chrono::hours(1)) {
    if (look_up(time).offset != other.look_up(time).offset) {
      return false;
    }
  }
  return true;
}

}  // namespace base
