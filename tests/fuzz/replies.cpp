// Feeds any bytes, in any pieces and at any times, to a whole engine with commands under way.
#include <cstdlib>

#include "protocol/engine/engine.hpp"
#include "protocol/model/catalogue.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace std::chrono_literals;
  static const auto model = protocol::built_in_model("7700FullHD");
  std::size_t results = 0;
  protocol::Code asked = 0;
  protocol::Engine engine(*model, {},
                          {.transmit = [&](protocol::ByteView frame,
                                           bool) { asked = frame[protocol::frame_head_size - 1]; },
                           .result = [&](const protocol::Result&) { ++results; }});
  base::Time now = base::Time{} + 1h;
  engine.link_opened(now);
  const std::vector<std::pair<const char*, const char*>> commands{
      {"power", "ON"}, {"mute", "TOGGLE"}, {"zoom", "3"},      {"video_mode", "sRGB"},
      {"key", "menu"}, {"raw", "30"},      {"power", "TOGGLE"}};
  for (const auto& [name, value] : commands) {
    engine.submit({protocol::parse_command(*model, model->at(name), value, {protocol::Guard::raw})},
                  now);
  }

  // Each piece starts with a byte for its length, its delay, and whether it names the request.
  for (protocol::ByteView rest(data, size); !rest.empty();) {
    engine.advance(now);
    const std::uint8_t control = rest[0];
    const protocol::ByteView piece =
        rest.subspan(1, std::min<std::size_t>(control & 0x0fU, rest.size() - 1));
    rest = rest.subspan(1 + piece.size());
    now += 1ms * (1 << ((control >> 5) * 3 / 2));
    if ((control & 0x10U) != 0) {
      engine.receive(protocol::Bytes{0, asked}, now);
    }
    engine.receive(piece, now);
  }
  engine.stop("The input has ended.", now);
  engine.advance(now);
  if (results != commands.size()) {
    std::abort();
  }
  return 0;
}
