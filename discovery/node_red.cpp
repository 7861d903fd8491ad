#include <nlohmann/json.hpp>

#include "discovery/exports.hpp"
#include "protocol/model/value_json.hpp"
#include "protocol/text/json.hpp"

namespace discovery {
namespace {

using protocol::Json;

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
    add_inject("movie", "Movie scene", 1, movie_scene(device_.model()), "");
    add_inject("night", "Power off at 01:00", 2,
               {{device_.model().power().name, "OFF"}, {"transaction", "night"}}, "00 01 * * *");
    add("set", "mqtt out", "Send to the projector", 1, 1, {}, mqtt("/set", {{"retain", "false"}}));

    add("result", "mqtt in", "Results", 0, 4, {"outcome"}, mqtt("/result", {{"datatype", "json"}}));
    add("outcome", "switch", "Did it work?", 1, 4, {"done", "problem"},
        {{"property", "payload.status"},
         {"propertyType", "msg"},
         {"checkall", "false"},
         {"outputs", 2},
         {"rules", Json::array({{{"t", "regex"}, {"v", "^(ok|superseded)$"}, {"vt", "str"}},
                                {{"t", "else"}}})}});
    add_debug("done", "Done", 3, "payload.name & ': ' & payload.status", false);
    add_debug("problem", "Problem: wire a notification here", 4,
              "payload.name & ' ' & payload.status & ': ' & payload.error", true);

    // A bridge that is down sends no result at all.
    add("watch", "trigger", "No result in 4 minutes", 1, 2, {"unanswered"},
        {{"op1type", "nul"},
         {"op2", "The bridge did not answer the night-time power-off."},
         {"op2type", "str"},
         {"duration", "4"},
         {"units", "min"},
         {"reset", "night"},
         {"bytopic", "all"},
         {"outputs", 1}});
    add_debug("unanswered", "No answer: wire a notification here", 2, "payload", true);
    add("transaction", "change", "Which command was it?", 1, 5, {"answered"},
        {{"rules", Json::array({{{"t", "set"},
                                 {"p", "payload"},
                                 {"pt", "msg"},
                                 {"to", "payload.transaction"},
                                 {"tot", "msg"}}})}});
    add("answered", "switch", "The night's: stop waiting", 2, 5, {"watch"},
        {{"property", "payload"},
         {"propertyType", "msg"},
         {"outputs", 1},
         {"rules", Json::array({{{"t", "eq"}, {"v", "night"}, {"vt", "str"}}})}});
    also_wire("night", "watch");
    also_wire("result", "transaction");

    add("status", "mqtt in", "Status", 0, 6, {"shown"},
        mqtt("/state/" + device_.model().status().name, {{"datatype", "utf8"}}));
    add_debug("shown", "Status", 6, "payload", false);
  }

 private:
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
           std::initializer_list<const char*> outputs, const Json& details) {
    Json node{{"id", id(role)},
              {"type", type},
              {"z", tab_id},
              {"name", name},
              {"x", 170 + 290 * column},
              {"y", 40 + row_height * (first_row_ + row)},
              {"wires", Json::array()}};
    for (const char* output : outputs) {
      node["wires"].push_back(Json::array({id(output)}));
    }
    node.update(details);
    flow_.push_back(std::move(node));
  }

  void also_wire(const char* from, const char* to) {
    for (Json& node : flow_) {
      if (node["id"] == id(from)) {
        node["wires"][0].push_back(id(to));
      }
    }
  }

  void add_inject(const char* role, const char* name, int row, const Json& payload,
                  const char* schedule) {
    add(role, "inject", name, 0, row, {"set"},
        {{"props", Json::array({{{"p", "payload"}}})},
         {"payload", protocol::dump_json(payload)},
         {"payloadType", "json"},
         {"repeat", ""},
         {"crontab", schedule},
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

std::string movie_source(const protocol::Model& model) {
  for (const auto& [name, value] : model.film) {
    if (model.at(name).role == protocol::Role::source) {
      return protocol::to_text(value);
    }
  }
  return "";
}

std::string export_node_red(const std::vector<Device>& devices, const config::Mqtt& mqtt) {
  Json flow = Json::array(
      {{{"id", tab_id}, {"type", "tab"}, {"label", "Projectors"}}, broker_node(mqtt.url)});
  int row = 0;
  for (const Device& device : devices) {
    Nodes(device, row, flow).build();
    row += rows_per_projector;
  }
  return protocol::dump_json(flow, 2) + "\n";
}

}  // namespace discovery
