// A model file gives BadInput, or a model that the engine, simulator and discovery can run on.
#include "discovery/document.hpp"
#include "discovery/exports.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/engine/engine.hpp"
#include "protocol/model/catalogue.hpp"
#include "simulator/wire.hpp"

namespace {

void operate(const protocol::Model& model) {
  using protocol::Guard;
  const simulator::Quirks quirks{.throttled = false};
  simulator::Device device(model, quirks, true);
  simulator::Wire wire(model, device, quirks, 1);
  protocol::Time now = protocol::Time{} + std::chrono::hours(1);
  protocol::Engine engine(
      model, {},
      {.transmit = [&](protocol::ByteView frame, bool) { wire.receive(frame, now); },
       .result = [](const protocol::Result&) {}});
  engine.link_opened(now);
  for (const protocol::Setting& setting : model.settings) {
    if (!setting.writable() || setting.type >= protocol::Type::secret) {
      continue;
    }
    const std::string value = !setting.options.empty() ? setting.options.back().label
                              : setting.type == protocol::Type::number
                                  ? std::to_string(setting.range.min)
                                  : "PRESS";
    engine.submit(protocol::parse_command(model, setting, value,
                                          {Guard::factory_reset, Guard::passwords, Guard::raw}),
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
  } catch (const protocol::BadInput&) {
    return 0;
  }
  discovery::device_document({projector});
  discovery::export_media_player({{projector}});
  discovery::export_dashboard({{projector}});
  operate(*projector.model);
  return 0;
}
