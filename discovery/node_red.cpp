#include <nlohmann/json.hpp>

#include "base/json.hpp"
#include "discovery/exports.hpp"
#include "protocol/model/value_json.hpp"

namespace discovery {
namespace {

using base::Json;

constexpr const char* tab_id = "projector-bridge-tab";
constexpr const char* broker_id = "projector-bridge-broker";
constexpr int row_height = 50;
constexpr int rows_per_projector = 8;

Json broker_node(const config::BrokerUrl& url) {
  config::BrokerUrl without_query = url;
  without_query.path = url.path.substr(0, url.path.find('?'));
  return {{"id", broker_id},
          {"type", "mqtt-broker"},
          {"name", "Projector broker"},
          {"broker", url.websocket ? to_string(without_query) : url.endpoint.host},
          {"port", std::to_string(url.endpoint.port)},
          {"usetls", url.tls},
          {"verifyservercert", true},
          {"autoConnect", true},
          {"protocolVersion", "4"},
          {"keepalive", "60"},
          {"cleansession", true}};
}

Json movie_scene(const protocol::Model& model) {
  Json scene{{model.power().name, "ON"}};
  for (const auto& [name, value] : model.film) {
    scene[name] = protocol::to_json(value);
  }
  scene["transaction"] = "movie";
  return scene;
}

/// One projector's nodes, laid out on a grid. A name never stands alone in a property, where
/// Node-RED would take "${X}" for a variable.
class Nodes {
 public:
  Nodes(const Device& device, int first_row, Json& flow)
      : device_(device), first_row_(first_row), flow_(flow) {}

  void build() {
    add("title", "comment", "Projector: " + device_.projector.name, 0, 0, {}, Json::object());
    add_inject("movie", "Movie scene", 1, {"set"}, movie_scene(device_.model()));
    add("set", "mqtt out", "Send to the projector", 2, 1, {}, mqtt("/set", {{"retain", "false"}}));
    add_inject("off", "Switch off", 2, {"set"}, {{device_.model().power().name, "OFF"}});

    add("result", "mqtt in", "Results", 0, 3, {{"outcome"}},
        mqtt("/result", {{"datatype", "json"}}));
    add("outcome", "switch", "Did it work?", 1, 3, {{"done"}, {"problem"}},
        {{"property", "payload.status"},
         {"propertyType", "msg"},
         {"checkall", "false"},
         {"outputs", 2},
         {"rules", Json::array({{{"t", "regex"}, {"v", "^(ok|superseded)$"}, {"vt", "str"}},
                                {{"t", "else"}}})}});
    add_debug("done", "Done", 3, "payload.name & ': ' & payload.status", false);
    add("alert", "mqtt in", "Alerts", 0, 4, {{"problem"}},
        mqtt("/result/alert", {{"datatype", "json"}}));
    add_debug("problem", "Problem: wire a notification here", 4,
              "payload.name & ' ' & payload.status & ': ' & payload.error", true);

    add("status", "mqtt in", "Status", 0, 5, {{"shown"}},
        mqtt("/state/" + device_.model().status().name, {{"datatype", "utf8"}}));
    add_debug("shown", "Status", 5, "payload", false);
    add("off-at", "mqtt in", "Off at", 0, 6, {{"countdown"}},
        mqtt("/state/off_at", {{"datatype", "utf8"}}));
    add_debug("countdown", "Switches off", 6, "payload = 'None' ? 'no time is set' : payload",
              false);
  }

 private:
  /// The nodes that one output leads to.
  using Wires = std::vector<std::string_view>;

  std::string id(std::string_view role) const {
    return "projector-" + device_.projector.id + "-" + std::string(role);
  }

  Json mqtt(const std::string& suffix, Json details) const {
    details.update({{"topic", device_.topic + suffix},
                    {"qos", std::to_string(device_.qos)},
                    {"broker", broker_id}});
    return details;
  }

  void add(const char* role, const char* type, const std::string& name, int column, int row,
           const std::vector<Wires>& outputs, const Json& details) {
    Json node{{"id", id(role)},
              {"type", type},
              {"z", tab_id},
              {"name", name},
              {"x", 170 + 290 * column},
              {"y", 40 + row_height * (first_row_ + row)},
              {"wires", Json::array()}};
    for (const Wires& output : outputs) {
      Json& wires = node["wires"].emplace_back(Json::array());
      for (const std::string_view to : output) {
        wires.push_back(id(to));
      }
    }
    node.update(details);
    flow_.push_back(std::move(node));
  }

  /// It fires only on a click.
  void add_inject(const char* role, const char* name, int row, const Wires& wires,
                  const Json& payload) {
    add(role, "inject", name, 0, row, {wires},
        {{"props", Json::array({{{"p", "payload"}}})},
         {"payload", base::dump_json(payload)},
         {"payloadType", "json"},
         {"repeat", ""},
         {"crontab", ""},
         {"once", false}});
  }

  void add_debug(const char* role, const char* name, int row, const char* expression,
                 bool is_problem) {
    add(role, "debug", name, 2, row, {},
        {{"active", true},
         {"tosidebar", is_problem},
         {"console", is_problem},
         {"tostatus", true},
         {"complete", expression},
         {"targetType", "jsonata"},
         {"statusVal", ""},
         {"statusType", "auto"}});
  }

  const Device& device_;
  int first_row_;
  Json& flow_;
};

}  // namespace

std::string export_node_red(const std::vector<Device>& devices, const config::Mqtt& mqtt) {
  Json flow = Json::array(
      {{{"id", tab_id}, {"type", "tab"}, {"label", "Projectors"}}, broker_node(mqtt.url)});
  int row = 0;
  for (const Device& device : devices) {
    Nodes(device, row, flow).build();
    row += rows_per_projector;
  }
  return base::dump_json(flow, 2) + "\n";
}

}  // namespace discovery
