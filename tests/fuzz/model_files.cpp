// A model file gives BadInput, or a model that the engine, simulator and discovery can run on.
#include <algorithm>
#include <optional>

#include "base/bad_input.hpp"
#include "discovery/document.hpp"
#include "discovery/exports.hpp"
#include "protocol/engine/engine.hpp"
#include "protocol/model/catalogue.hpp"
#include "simulator/wire.hpp"

namespace {

/// A value that the setting must accept. There is none if all of its options are read-only.
std::optional<std::string> valid_value(const protocol::Setting& setting) {
  if (setting.options.empty()) {
    return setting.type == protocol::Type::number ? std::to_string(setting.range.min) : "PRESS";
  }
  const auto selectable = std::find_if(setting.options.rbegin(), setting.options.rend(),
                                       [](const auto& option) { return !option.read_only; });
  if (selectable == setting.options.rend()) {
    return std::nullopt;
  }
  return selectable->label;
}

void operate(const protocol::Model& model) {
  using protocol::Guard;
  const simulator::Quirks quirks{.throttled = false};
  simulator::Device device(model, quirks, true);
  simulator::Wire wire(model, device, quirks, 1);
  base::Time now = base::Time{} + std::chrono::hours(1);
  protocol::Engine engine(
      model, {},
      {.transmit = [&](protocol::ByteView frame, bool) { wire.receive(frame, now); },
       .result = [](const protocol::Result&) {}});
  engine.link_opened(now);
  for (const protocol::Setting& setting : model.settings) {
    const auto value = valid_value(setting);
    if (!value || !setting.writable() || setting.type >= protocol::Type::secret) {
      continue;
    }
    engine.submit({protocol::parse_command(model, setting, *value,
                                           {Guard::factory_reset, Guard::passwords, Guard::raw})},
                  now);
  }
  for (int step = 0; step < 400; ++step, now += std::chrono::milliseconds(100)) {
    engine.receive(wire.take_output(now), now);
    engine.advance(now);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  config::Projector projector{.id = "a"};
  try {
    projector.model = protocol::parse_model(std::string(data, data + size));
  } catch (const base::BadInput&) {
    return 0;
  }
  discovery::device_document({projector});
  discovery::export_media_player({{projector}});
  discovery::export_dashboard({{projector}});
  operate(*projector.model);
  return 0;
}
