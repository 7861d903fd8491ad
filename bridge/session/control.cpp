#include "bridge/session/control.hpp"

#include <nlohmann/json.hpp>

#include "bridge/payloads.hpp"

namespace bridge {

Control::Control(Client& client, const Topics& topics, std::string host_name, Events events)
    : client_(client),
      topics_(topics),
      host_name_(std::move(host_name)),
      events_(std::move(events)) {}

void Control::say(std::string_view word) {
  client_.send_in_order(
      topics_.of_bridge("control"),
      protocol::dump_json({{"say", word}, {"from", client_.instance()}, {"host", host_name_}}));
}

void Control::on_message(const Message& message, Origin origin) {
  const protocol::Json said = parse_object(message.payload);
  const std::string word = text_member(said, "say");
  if (text_member(said, "from") == client_.instance()) {
    if (word == "probe") {
      events_.probe_returned(message.retained);
    } else if (word == "echo") {
      events_.echo_returned(message.retained);
    }
    return;
  }
  if (is_replay(origin)) {
    return;
  }
  if (word == "forget") {
    events_.forget(text_member(said, "id"));
  } else if (word == "hello" || word == "here") {
    events_.same_bridge_id(text_member(said, "host"));
    if (word == "hello") {
      say("here");
    }
  }
}

}  // namespace bridge
