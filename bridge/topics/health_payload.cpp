#include "bridge/topics/health_payload.hpp"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <utility>

#include "base/text.hpp"

namespace bridge {
namespace {

using base::Json;

std::string hex(protocol::Code code) { return protocol::to_hex({&code, 1}); }

Json dialect_json(const protocol::Model& model, const protocol::Dialect& dialect) {
  const Json none = Json::object();
  Json learned{{"replies", none},
               {"framings", none},
               {"missing_reads", Json::array()},
               {"unlisted_readings", none},
               {"echoes", dialect.echoes},
               {"needs_second_power_off", dialect.needs_second_power_off},
               {"silent_in_standby", dialect.silent_in_standby},
               {"answers_in_standby", dialect.answers_in_standby}};
  for (const auto& [key, shape] : dialect.shapes) {
    if (!shape.certain) {
      continue;
    }
    std::string form = fmt::format("0{}", static_cast<int>(key.second));
    for (std::size_t i = 1; i < shape.size; ++i) {
      form += i == 1 ? " code" : " value";
    }
    learned["replies"][form].push_back(hex(key.first));
  }
  for (const auto& [code, framing] : dialect.framings) {
    learned["framings"][hex(code)] = to_string(framing);
  }
  for (const protocol::Code code : dialect.missing_reads) {
    learned["missing_reads"].push_back(model.read_by(code)->name);
  }
  for (const auto& [code, bytes] : dialect.unlisted_readings) {
    learned["unlisted_readings"]
           [(code == model.status().read ? &model.status() : model.read_by(code))->name] =
               protocol::to_hex(bytes);
  }
  return learned;
}

std::string_view link_state(const protocol::Projector& projector) {
  if (projector.link_error()) {
    return "down";
  }
  if (projector.engine().online()) {
    return "up";
  }
  return projector.engine().presence().silent() ? "silent" : "connecting";
}

}  // namespace

std::string health_payload(const Unit& unit) {
  const protocol::Engine& engine = unit.engine();
  const protocol::Counters& counters = engine.counters();
  Json results = Json::object();
  for (std::size_t status = 0; status < counters.results.size(); ++status) {
    results[std::string(to_string(static_cast<protocol::Status>(status)))] =
        counters.results[status];
  }
  const std::string_view last_sign = to_string(engine.lamp().knowledge().sign);
  const double reply_ms = std::chrono::duration<double, std::milli>(counters.reply_time).count();
  return base::dump_json(
      {{"link", link_state(unit.projector())},
       {"may_be_lit", unit.may_be_lit_unseen()},
       {"last_sign", last_sign.empty() ? Json() : Json(last_sign)},
       {"port", to_string(unit.config().port)},
       {"requests", counters.requests},
       {"timeouts", counters.timeouts},
       {"noisy_replies", counters.noisy_replies},
       {"results", results},
       {"queued", engine.pending_commands()},
       {"reply_time_ms", reply_ms > 0 ? Json(std::round(reply_ms * 10) / 10) : Json()},
       {"last_error", unit.last_error().empty() ? Json() : Json(unit.last_error())},
       {"dialect", dialect_json(*unit.config().model, engine.dialect())}});
}

std::optional<std::string> HealthWriter::write_some(const Json& own_members, const Units& units) {
  constexpr int projectors_at_a_time = 32;
  auto next = units.upper_bound(last_id_);
  for (int count = 0; count < projectors_at_a_time && next != units.end(); ++count, ++next) {
    last_id_ = next->first;
    projectors_ += projectors_.empty() ? "" : ",";
    projectors_ += base::dump_json(last_id_) + ":" + health_payload(*next->second);
  }
  if (next != units.end()) {
    return std::nullopt;
  }
  std::string text = base::dump_json(own_members);
  text.pop_back();
  return text + R"(,"projectors":{)" + std::exchange(*this, {}).projectors_ + "}}";
}

std::vector<std::string> projectors_in_health(std::string_view payload) {
  using Event = Json::parse_event_t;
  std::vector<std::string> ids;
  Json member;
  // It notes the ids on the way and keeps nothing else, as a large fleet's health would take
  // megabytes as a JSON tree.
  const auto note = [&](int depth, Event event, const Json& parsed) {
    if (depth == 1 && event == Event::key) {
      member = parsed;
    }
    const bool is_id = event == Event::key ? member == "projectors" : member == "unconfigured";
    if (depth == 2 && is_id && parsed.is_string() &&
        base::is_identifier(parsed.get_ref<const std::string&>())) {
      ids.push_back(parsed.get<std::string>());
    }
    return depth < 2;
  };
  return Json::parse(payload, note, /*allow_exceptions=*/false).is_object()
             ? ids
             : std::vector<std::string>();
}

}  // namespace bridge
