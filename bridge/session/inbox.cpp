#include "bridge/session/inbox.hpp"

#include <fmt/core.h>

#include "bridge/requests.hpp"
#include "protocol/bad_input.hpp"
#include "protocol/text/text.hpp"

namespace bridge {
namespace {

constexpr std::size_t most_retained_command_warnings = 20;

}  // namespace

void Inbox::deliver(Unit& unit, Publisher& publisher, const Topics::Parts& topic,
                    const Message& message) {
  if (message.retained) {
    if (retained_commands_.size() < most_retained_command_warnings &&
        retained_commands_.insert(message.topic).second) {
      log::warning(fmt::format(
          "Ignoring the retained command on {}. Publish commands without the retain flag.",
          protocol::quote(message.topic)));
    }
  } else if (topic.kind == "set") {
    Requests requests = parse_set(unit.config(), topic.rest, message.payload);
    for (const protocol::Result& result : requests.rejections) {
      log::debug(unit.config().id + ": Rejected: " + result.error);
      unit.projector().count_rejection();
      publisher.publish_result(result);
    }
    unit.projector().submit(std::move(requests.commands));
  } else {
    try {
      const protocol::Setting* setting =
          topic.rest ? &unit.config().model->at(*topic.rest) : nullptr;
      if (setting != nullptr && !setting->has_state()) {
        throw protocol::BadInput(setting->name + " has no value to read.");
      }
      publisher.refresh(setting);
    } catch (const protocol::BadInput& error) {
      publisher.publish_result(rejection(topic.rest.value_or(""), error.what()));
    }
  }
}

}  // namespace bridge
