#include <map>
#include <nlohmann/json.hpp>

#include "base/json.hpp"
#include "discovery/exports.hpp"

namespace discovery {
namespace {

using base::Json;

/// A file of the folder node_red, by its name without the extension.
std::string_view flow_file(const std::string& name) {
  static const std::map<std::string, std::string_view> files{
#include "node_red_files.inc"
  };
  return files.at(name);
}

Json broker_address(const config::BrokerUrl& url) {
  // A query may hold a token.
  config::BrokerUrl without_query = url;
  without_query.path = url.path.substr(0, url.path.find('?'));
  return {{"broker", url.websocket ? to_string(without_query) : url.endpoint.host},
          {"port", std::to_string(url.endpoint.port)},
          {"usetls", url.tls}};
}

/// The scripts run once, when the node starts, and one of them defines `receive`.
Json function_code(const Json& scripts, const std::string& base_topic) {
  std::string code = "const BASE_TOPIC = " + base::dump_json(base_topic) + ";\n\n";
  code += flow_file("building");
  for (const Json& script : scripts) {
    code.append("\n").append(flow_file(script.get<std::string>()));
  }
  return {{"initialize", code + "\ncontext.set(\"receive\", receive);\n"},
          {"func", "// The code is under On Start.\ncontext.get(\"receive\")(msg);\n"}};
}

}  // namespace

// In flow.json, a topic lacks the base topic, and a function's "initialize" names its scripts.
std::string export_node_red(const config::Mqtt& mqtt) {
  Json flow = base::parse_json(flow_file("flow"));
  const Json connection{{"broker", "projectors-broker"}, {"qos", std::to_string(mqtt.qos)}};
  for (Json& node : flow) {
    const std::string type = base::text_member(node, "type");
    if (type == "mqtt-broker") {
      node.update(broker_address(mqtt.url));
    } else if (type == "mqtt out") {
      node.update(connection);
    } else if (type == "mqtt in") {
      node.update(connection);
      node.update({{"topic", mqtt.base_topic + "/" + base::text_member(node, "topic")},
                   {"datatype", "utf8"},
                   {"inputs", 0}});
    } else if (type == "function") {
      node.update(function_code(node["initialize"], mqtt.base_topic));
    }
  }
  return base::dump_json(flow, 2) + "\n";
}

}  // namespace discovery
