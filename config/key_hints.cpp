#include "config/key_hints.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "config/keys.hpp"

namespace config {
namespace {

/// Keys of zigbee2mqtt, Home Assistant, ESPHome, ser2net and their like.
struct ForeignKeys {
  std::string_view section;  ///< "*" for any
  std::string_view theirs;   ///< folded, between spaces
  std::string_view ours;
  std::string_view advice = {};
};

constexpr auto foreign_keys = std::to_array<ForeignKeys>({
    {"projectors", " friendlyname displayname alias label title ", "name"},
    {"projectors", " uniqueid deviceid entityid objectid ", "id"},
    {"projectors", " serial serialport serialdevice device devicepath dev path tty com comport ",
     "port"},
    {"projectors", " host hostname address ip ipaddress url serialserver ", "port",
     "A serial server is written as \"port: tcp://host:port\"."},
    {"projectors", " type modelname modelid ", "model"},
    {"projectors", " room location suggestedarea ", "area"},
    {"projectors", " tags labels zones ", "groups"},
    {"projectors", " sources inputs sourcelist inputnames ", "source_names"},
    {"projectors", " timeout readtimeout ", "timings.reply_timeout"},
    {"projectors", " scaninterval pollinterval updateinterval ", "timings.poll_status"},
    {"mqtt", " host hostname server broker address ip uri port ", "url",
     "The host and the port go together, as in \"url: mqtt://host:1883\"."},
    {"mqtt", " user login ", "username"},
    {"mqtt", " pass passwd pwd ", "password"},
    {"mqtt", " topic topicprefix prefix roottopic ", "base_topic"},
    {"mqtt", " version protocolversion ", "protocol"},
    {"mqtt", " ca cacert cacerts certificate certificateauthority ", "tls.ca_file"},
    {"mqtt", " cert clientcert ", "tls.cert_file"},
    {"mqtt", " key clientkey ", "tls.key_file"},
    {"mqtt", " tlsinsecure ", "tls.insecure"},
    {"mqtt", " rejectunauthorized ", "tls.insecure", "It has the opposite meaning."},
    {"mqtt", " ssl usessl usetls ", "", "For TLS, start \"url\" with mqtts://."},
    {"mqtt", " discovery ", "", "Use \"home_assistant.enabled\", not indented."},
    {"mqtt.tls", " ca cacert cacerts ", "ca_file"},
    {"mqtt.tls", " cert certificate clientcert ", "cert_file"},
    {"mqtt.tls", " key clientkey ", "key_file"},
    {"mqtt.tls", " enabled ", "", "For TLS, start \"mqtt.url\" with mqtts://."},
    {"home_assistant", " discoverytopic prefix ", "discovery_prefix"},
    {"home_assistant", " discovery ", "enabled"},
    {"home_assistant", " birthtopic ", "status_topic"},
    {"log", " loglevel default ", "level"},
    {"bridge", " name ", "id"},
    {"", " devices ", "projectors"},
    {"", " broker server host ", "mqtt.url"},
    {"", " advanced logger logging ", "log.level"},
    {"", " version ", "format"},
    {"", " tz zone ", "time_zone"},
    {"*", " nightoff offat autooffat ", "auto_off.at"},
    {"", " groups group ", "",
     "A projector names its own groups, as in \"groups: [floor1]\" in its entry."},
    {"", " serial serialport device uart ", "",
     "The serial device is the \"port\" of an entry under \"projectors\"."},
    {"", " name friendlyname model modelfile port area sourcenames allow silentinstandby ", "",
     "Each projector is an entry under \"projectors\", with its \"name\", \"model\" and \"port\"."},
    {"*", " baud baudrate speed parity stopbits databits bytesize rtscts flowcontrol ", "",
     "Remove this line: the bridge sets a serial port to 19200 baud, 8N1, by itself."},
});

std::string suggest_key(std::string_view key) { return fmt::format(" Did you mean \"{}\"?", key); }

std::string hint_from_other_tools(std::string_view section, const std::string& folded) {
  const std::string word = " " + folded + " ";
  for (const ForeignKeys& keys : foreign_keys) {
    if ((keys.section == section || keys.section == "*") &&
        keys.theirs.find(word) != std::string::npos) {
      return fmt::format("{}{}{}", keys.ours.empty() ? "" : suggest_key(keys.ours),
                         keys.advice.empty() ? "" : " ", keys.advice);
    }
  }
  return "";
}

std::string hint_on_place(std::string_view section, const std::string& folded) {
  const auto& keys = scalar_keys();
  const auto key = std::ranges::find_if(keys, [&](const Key& each) {
    return folded == base::fold(each.path) ||
           folded == base::fold(each.path.substr(each.path.rfind('.') + 1));
  });
  if (key == keys.end()) {
    const bool is_top_level =
        folded == "projectors" || std::ranges::any_of(keys, [&](const Key& each) {
          return folded == base::fold(each.path.substr(0, each.path.find('.')));
        });
    return is_top_level && !section.empty()
               ? " It starts a section of its own, so it is not indented."
               : "";
  }
  if (section.empty() || (section == "projectors" && (key->path.starts_with("timings.") ||
                                                      key->path.starts_with("auto_off.")))) {
    return suggest_key(key->path);
  }
  return key->path.starts_with(std::string(section) + ".")
             ? suggest_key(key->path.substr(section.size() + 1))
             : fmt::format(" It belongs in another section, as \"{}\".", key->path);
}

}  // namespace

std::string hint_for_unknown_key(const std::string& section, const std::string& key,
                                 const std::vector<std::string>& known_keys) {
  const std::string folded = base::fold(key);
  for (const std::string& known : known_keys) {
    if (base::fold(known) == folded) {
      return suggest_key(known);
    }
  }
  const std::string kind = section.ends_with(']') ? "projectors" : section;
  std::string hint = hint_from_other_tools(kind, folded);
  if (hint.empty()) {
    hint = hint_on_place(kind, folded);
  }
  return hint.empty() ? base::did_you_mean(key, known_keys) : hint;
}

}  // namespace config
