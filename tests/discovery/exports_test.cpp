#include "discovery/exports.hpp"

#include <nlohmann/json.hpp>
#include <regex>

#include "discovery/document.hpp"
#include "protocol/model/catalogue.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using nlohmann::json;
using ::testing::HasSubstr;
using ::testing::Not;

struct Exports {
  explicit Exports(std::shared_ptr<const protocol::Model> model, const std::string& base = "p") {
    const config::Projector projector{.id = "hall", .name = "Hall", .model = std::move(model)};
    const discovery::Device device{projector, base + "/hall", base + "/bridge/pi", "1"};
    document = discovery::device_document(device);
    dashboard = discovery::export_dashboard({device});
    player = discovery::export_media_player({device});
  }
  std::string document;
  std::string dashboard;
  std::string player;
};

TEST(Exports, NameOnlyEntitiesThatAreAnnouncedAndEnabled) {
  const std::regex entity_id(R"([a-z_]+\.hall_[a-z0-9_]+)");
  for (const std::string& model : protocol::built_in_model_names()) {
    const Exports exports(protocol::built_in_model(model));
    const json document = json::parse(exports.document);
    std::set<std::string> enabled;
    for (const json& component : document["components"]) {
      if (!component.contains("en")) {
        enabled.insert(component["default_entity_id"].get<std::string>());
      }
    }
    const std::string text = exports.dashboard + exports.player;
    std::set<std::string> named(std::sregex_token_iterator(text.begin(), text.end(), entity_id),
                                std::sregex_token_iterator());
    EXPECT_TRUE(named.contains("switch.hall_power")) << model;
    EXPECT_THAT(named, ::testing::IsSubsetOf(enabled)) << model;
  }
}

TEST(Exports, LeaveOutWhatAModelLacks) {
  protocol::Model bare = *protocol::built_in_model("4220");
  std::erase_if(bare.settings,
                [](const protocol::Setting& setting) { return setting.read != 0xff; });
  bare.dashboard = {};
  const Exports exports(std::make_shared<protocol::Model>(bare));
  for (const char* absent : {"Remote", "Picture", "source", "volume", "mute"}) {
    EXPECT_THAT(exports.dashboard + exports.player, Not(HasSubstr(absent)));
  }
  EXPECT_FALSE(json::parse(exports.document).contains("command_topic"));
}

TEST(Exports, UseTheEntityIdsThatHomeAssistantHasAndNoOthers) {
  const config::Projector projector{.id = "hall", .model = protocol::built_in_model("4220")};
  const discovery::Device device{
      .projector = projector,
      .entity_ids = {{{"power", "switch.beamer"}, {"volume", "number.loudness"}}}};
  const std::string text =
      discovery::export_dashboard({device}) + discovery::export_media_player({device});
  const std::regex entity_id(R"re(entity(_id)?: (\S*))re");
  const std::set<std::string> named(
      std::sregex_token_iterator(text.begin(), text.end(), entity_id, 2),
      std::sregex_token_iterator());
  EXPECT_THAT(named, ::testing::ElementsAre("number.loudness", "switch.beamer"));
}

TEST(Exports, FindASettingByItsRole) {
  protocol::Model model = *protocol::built_in_model("4220");
  for (protocol::Setting& setting : model.settings) {
    if (setting.role == protocol::Role::volume) {
      setting.name = "loudness";
    }
  }
  const Exports exports(std::make_shared<protocol::Model>(model));
  EXPECT_THAT(exports.player, HasSubstr("number.hall_loudness|level"));
  EXPECT_THAT(exports.player, HasSubstr("button.hall_volume_up"));
  EXPECT_THAT(exports.document, HasSubstr(R"("p/hall/set/loudness","payload_press":"up")"));
  EXPECT_TRUE(json::parse(exports.document)["components"]["loudness"].contains("json_attr_t"));
}

TEST(Exports, ThePlayerIsAProjectorUnlessAnotherClassIsAskedFor) {
  const config::Projector projector{.id = "hall", .model = protocol::built_in_model("4220")};
  EXPECT_THAT(discovery::export_media_player({{projector}}), HasSubstr("class: projector\n"));
  EXPECT_THAT(discovery::export_media_player({{projector}}, "tv"), HasSubstr("class: tv\n"));
}

TEST(Exports, TheFlowArmsNoTimer) {
  int injects = 0;
  for (const json& node : json::parse(discovery::export_node_red({}))) {
    if (node["type"] == "inject") {
      ++injects;
      EXPECT_EQ(node["crontab"], "");
      EXPECT_EQ(node["repeat"], "");
      EXPECT_EQ(node["once"], false);
    }
  }
  EXPECT_EQ(injects, 2);
}

TEST(Exports, TheFlowHasTheBaseTopicAndTheQosInEveryMqttNode) {
  int subscriptions = 0;
  for (const json& node :
       json::parse(discovery::export_node_red({.base_topic = "a/b", .qos = 2}))) {
    if (node["type"] == "mqtt in") {
      ++subscriptions;
      EXPECT_THAT(node["topic"].get<std::string>(), ::testing::StartsWith("a/b/"));
    }
    if (node["type"] == "mqtt in" || node["type"] == "mqtt out") {
      EXPECT_EQ(node["qos"], "2");
    }
  }
  EXPECT_EQ(subscriptions, 8);
}

TEST(TemplatePlayer, HasOnlyWhatTheDeviceHas) {
  const config::Projector projector{.id = "hall", .model = protocol::built_in_model("4220")};
  const json form = discovery::template_player(
      {.projector = projector, .entity_ids = {{{"power", "switch.a"}, {"mute", "switch.b"}}}}, "7");
  std::vector<std::string> keys;
  for (const auto& field : form.items()) {
    keys.push_back(field.key());
  }
  EXPECT_THAT(keys,
              ::testing::UnorderedElementsAre("device_id", "state", "additional_options", "turn_on",
                                              "turn_off", "is_volume_muted", "volume_mute"));
}

TEST(TemplatePlayer, MarksOnlyASourceNameThatWouldChangeAsANumber) {
  const auto is_marked = [](const std::string& name) {
    const config::Projector projector{
        .id = "hall", .model = protocol::built_in_model("4220"), .source_names = {{"HDMI", name}}};
    return discovery::template_player({projector}, "7")["source"].dump().find("2060") !=
           std::string::npos;
  };
  for (const char* name : {"1.50", "+1", "2.", ".5"}) {
    EXPECT_TRUE(is_marked(name)) << name;
  }
  for (const char* name : {"5.1", "360", "PS5", "4K"}) {
    EXPECT_FALSE(is_marked(name)) << name;
  }
}

}  // namespace
}  // namespace tests
