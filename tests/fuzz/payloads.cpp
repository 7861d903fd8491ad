// Whatever arrives from the broker: commands, and retained info, state and discovery.
#include <cstdlib>
#include <nlohmann/json.hpp>

#include "bridge/topics/payloads.hpp"
#include "bridge/topics/requests.hpp"
#include "discovery/document.hpp"
#include "protocol/engine/recollection.hpp"
#include "protocol/model/catalogue.hpp"
#include "protocol/model/value_json.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using protocol::Guard;
  static const config::Projector projector{
      .id = "a",
      .model = protocol::built_in_model("7700FullHD"),
      .source_names = {{"HDMI-A", "TV"}},
      .allow = {Guard::factory_reset, Guard::passwords, Guard::raw}};
  const std::string payload(data, data + size);
  const auto& settings = projector.model->settings;
  for (const auto& name :
       {std::optional<std::string>(), std::optional(settings[size % settings.size()].name),
        std::optional(payload)}) {
    const bridge::Requests requests =
        bridge::parse_set(projector, name, payload,
                          size % 2 == 0 ? bridge::FaultyScene::answer_each_setting
                                        : bridge::FaultyScene::take_only_power);
    if (requests.commands.empty() && requests.rejections.empty()) {
      std::abort();
    }
    for (const protocol::Result& result : requests.rejections) {
      if (!nlohmann::json::accept(bridge::result_payload(result))) {
        std::abort();
      }
    }
  }
  bridge::parse_info("a", payload);
  for (const auto& [name, value] : protocol::values_in(base::parse_object(payload))) {
    protocol::checked_value(settings[size % settings.size()], value);
  }
  discovery::removal_document({projector}, payload);
  return 0;
}
