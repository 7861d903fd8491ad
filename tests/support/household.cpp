#include "tests/support/household.hpp"

#include <stdexcept>

#include "protocol/model/catalogue.hpp"

namespace tests {

std::shared_ptr<const protocol::Model> Household::model_named(const std::string& name) {
  static std::map<std::string, std::shared_ptr<const protocol::Model>> parsed;
  auto& model = parsed[name];
  if (!model) {
    model = protocol::built_in_model(name);
  }
  return model;
}

Household::Household(const std::string& model_name, simulator::Quirks with_quirks, bool on,
                     std::uint64_t seed)
    : model(model_named(model_name)),
      quirks(std::move(with_quirks)),
      device(*model, quirks, on),
      wire(*model, device, quirks, seed),
      cable(runtime, wire),
      broker(runtime) {
  config.bridge.id = "pi";
  config.projectors.push_back({.id = id, .name = "Cinema", .model = model, .port = "/dev/ttyUSB0"});
  base::log::redirect(
      [this](std::string_view level, const std::string& message) { on_log(level, message); });
}

Household::~Household() {
  bridge.reset();
  base::log::redirect(nullptr);
}

void Household::start() {
  bridge.emplace(bridge::Platform{runtime, broker.transports(), "pi", store}, config);
}

void Household::stop() {
  bridge->shut_down(false, [this] { bridge.reset(); });
  for (const Time limit = now() + 8s; bridge; run_for(100ms)) {
    if (now() > limit) {
      throw std::logic_error("the bridge does not stop");
    }
  }
}

void Household::kill(Duration will_delay) {
  broker.cut(will_delay);
  bridge.reset();
}

std::string Household::topic(std::string_view suffix) const {
  return config.mqtt.base_topic + "/" + id + "/" + std::string(suffix);
}

std::string Household::retained(const std::string& full_topic) const {
  const auto found = broker.retained.find(full_topic);
  return found != broker.retained.end() ? found->second : "";
}

}  // namespace tests
