#include "bridge/session/ids/control.hpp"

#include <nlohmann/json.hpp>

#include "base/json.hpp"

namespace bridge {
namespace {

constexpr std::array<std::pair<const char*, std::string Remark::*>, 6> remark_texts{
    {{"say", &Remark::say},
     {"from", &Remark::from},
     {"host", &Remark::host},
     {"installation", &Remark::installation},
     {"to", &Remark::to},
     {"id", &Remark::id}}};

}  // namespace

Remark parse_remark(std::string_view payload) {
  const base::Json json = base::parse_object(payload);
  Remark remark{.is_waiting = json.contains("is_waiting")};
  for (const auto& [key, member] : remark_texts) {
    remark.*member = base::text_member(json, key);
  }
  return remark;
}

mqtt::Message remark_to(const Topics& bridge, const Remark& remark) {
  base::Json json;
  for (const auto& [key, member] : remark_texts) {
    if (!(remark.*member).empty()) {
      json[key] = remark.*member;
    }
  }
  if (remark.is_waiting) {
    json["is_waiting"] = true;
  }
  return {bridge.of_bridge("control"), base::dump_json(json)};
}

}  // namespace bridge
