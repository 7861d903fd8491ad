#include "tests/support/rig.hpp"

#include <stdexcept>

#include "protocol/model/catalogue.hpp"

namespace tests {

using protocol::Guard;

Rig::Rig(std::string_view model_name, simulator::Quirks with_quirks, bool on, std::uint64_t seed)
    : model(protocol::built_in_model(model_name)),
      quirks(std::move(with_quirks)),
      device(*model, quirks, on),
      wire(*model, device, quirks, seed),
      engine(*model, {},
             {.transmit =
                  [this](protocol::ByteView frame, bool /*secret*/) {
                    frames.push_back({now, {frame.begin(), frame.end()}});
                    if (on_frame(frames.back())) {
                      wire.receive(frame, now);
                    }
                  },
              .result =
                  [this](const protocol::Result& result) {
                    results.push_back(result);
                    on_result(result);
                  }}) {
  plug_in();
}

void Rig::step() {
  protocol::Bytes bytes = wire.take_output(now);
  if (!bytes.empty()) {
    on_output(bytes);
  }
  if (plugged_) {
    engine.receive(bytes, now);
  }
  engine.advance(now);
  on_step();
}

void Rig::run_for(Duration duration) {
  const Time end = now + duration;
  for (int steps_at_once = 0;; ++steps_at_once) {
    step();
    const Time next = std::min(engine.next_deadline(now), wire.next_deadline());
    if (next > end) {
      break;
    }
    if (next > now) {
      steps_at_once = 0;
    }
    if (steps_at_once > 1000) {
      throw std::logic_error("the engine spins without waiting");
    }
    now = std::max(now, next);
  }
  now = end;
  device.advance(now);
}

void Rig::submit(std::string_view name, std::string_view value, std::string transaction) {
  protocol::Command parsed = protocol::parse_command(
      *model, model->at(name), value, {Guard::factory_reset, Guard::passwords, Guard::raw});
  parsed.transaction = std::move(transaction);
  engine.submit({std::move(parsed)}, now);
}

void Rig::finish_commands() {
  for (const Time limit = now + 1h; engine.pending_commands() > 0; run_for(1ms)) {
    if (now > limit) {
      throw std::logic_error("a command never finishes");
    }
  }
}

protocol::Result Rig::command(std::string_view name, std::string_view value) {
  submit(name, value);
  finish_commands();
  return results.back();
}

void Rig::remote(std::string_view name, std::string_view value) {
  device.use_remote(protocol::parse_command(*model, model->at(name), value, {}), now);
}

void Rig::unplug() {
  plugged_ = false;
  wire.disconnect();
  engine.link_lost("The adapter is unplugged.", now);
}

void Rig::plug_in() {
  plugged_ = true;
  engine.link_opened(now);
}

std::string Rig::published(std::string_view name) const {
  return protocol::to_text(engine.state().value(model->at(name)));
}
std::string Rig::target(std::string_view name) const {
  return protocol::to_text(engine.target().value(model->at(name)));
}

std::string Rig::truth(std::string_view name) const {
  return protocol::to_text(device.value(model->at(name)));
}

std::vector<Time> Rig::times_sent(protocol::Code code) const {
  std::vector<Time> times;
  for (const Frame& frame : frames) {
    if (frame.code() == code) {
      times.push_back(frame.at);
    }
  }
  return times;
}

int Rig::executed(protocol::Code code) const {
  const auto found = device.executed().find(code);
  return found != device.executed().end() ? found->second : 0;
}

}  // namespace tests
