#include "discovery/document.hpp"

#include <nlohmann/json.hpp>

#include "discovery/components.hpp"
#include "protocol/model/catalogue.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using nlohmann::json;

config::Projector projector(const std::string& model) {
  return {.id = "home-cinema", .name = "Cinema", .model = protocol::built_in_model(model)};
}
discovery::Device device(const config::Projector& config) {
  return {config, "p/home-cinema", "p/bridge/pi", "1"};
}
json components(const discovery::Device& described) {
  return json::parse(discovery::device_document(described))["components"];
}

TEST(Discovery, EveryModelHasAnEntityForEachUnguardedSettingAndKey) {
  for (const std::string& model : protocol::built_in_model_names()) {
    config::Projector config = projector(model);
    config.lamp_life = 3000;
    const json all = components(device(config));
    for (const protocol::Setting& setting : config.model->settings) {
      if (setting.type != protocol::Type::key) {
        EXPECT_EQ(all.contains(setting.name), setting.guard == protocol::Guard::none)
            << model << " " << setting.name;
        continue;
      }
      for (const std::string& key : setting.labels()) {
        EXPECT_EQ(all.at("key-" + key)["payload_press"], key);
      }
    }
  }
}

TEST(Discovery, IdsDependOnlyOnTheProjectorsIdAndTheName) {
  const config::Projector config = projector("4220");
  const json all = components(device(config));
  EXPECT_EQ(discovery::config_topic("homeassistant", config.id),
            "homeassistant/device/projector-bridge_home-cinema/config");
  EXPECT_EQ(all["volume"]["unique_id"], "projector-bridge:home-cinema:volume");
  EXPECT_EQ(all["volume"]["default_entity_id"], "number.home_cinema_volume");
  EXPECT_EQ(all["key-menu"]["default_entity_id"], "button.home_cinema_key_menu");
}

TEST(Discovery, FindsAnOldEntityWhereverItStandsInADocument) {
  const config::Projector config = projector("generic");
  const auto present = base::Json::parse(discovery::device_document(device(config)));
  EXPECT_EQ(discovery::removal_document(device(config), present.dump()), "");
  for (const auto& component : present["components"].items()) {
    base::Json earlier = present;
    earlier["components"][component.key()]["platform"] = "light";
    EXPECT_NE(discovery::removal_document(device(config), earlier.dump()), "") << component.key();
  }
  base::Json longer = present;
  longer["components"]["old"] = {{"platform", "light"}, {"unique_id", "old"}};
  EXPECT_NE(discovery::removal_document(device(config), longer.dump()), "");
}

TEST(Discovery, OnlyTheDailyControlsAreUpFront) {
  const config::Projector config = projector("7700FullHD");
  const json all = components(device(config));
  std::vector<std::string> up_front;
  for (const auto& component : all.items()) {
    if (!component.value().contains("ent_cat")) {
      up_front.push_back(component.key());
    }
  }
  EXPECT_THAT(up_front, ElementsAre("power", "source", "status", "volume"));
}

TEST(Discovery, WhatCannotBeReadIsAssumed) {
  const config::Projector config = projector("4220");
  discovery::Device described = device(config);
  EXPECT_TRUE(components(described)["freeze"].contains("optimistic"));
  EXPECT_FALSE(components(described)["source"].contains("optimistic"));
  described.missing_reads = {0x26};
  EXPECT_TRUE(components(described)["source"].contains("optimistic"));
}

TEST(Discovery, NothingButTheBridgeMakesAControlUnavailable) {
  const config::Projector config = projector("7700FullHD");
  const json document = json::parse(discovery::device_document(device(config)));
  EXPECT_EQ(document["availability"], json::parse(R"([{"topic":"p/bridge/pi/availability"}])"));
  std::vector<std::string> with_their_own;
  for (const auto& component : document["components"].items()) {
    if (component.value().contains("avty")) {
      EXPECT_EQ(component.value()["avty"], json::array());
      with_their_own.push_back(component.key());
    }
  }
  EXPECT_THAT(with_their_own,
              ElementsAre("command-failed", "firmware", "hours_this_month", "lamp_changed",
                          "lamp_hours", "needs-attention", "operating_hours"));
}

TEST(Discovery, WhatIsLeftOfALampNeedsItsLife) {
  config::Projector config = projector("4220");
  EXPECT_FALSE(components(device(config)).contains("lamp_left"));
  EXPECT_FALSE(components(device(config)).contains("lamp_due"));
  config.lamp_life = 3000;
  const json all = components(device(config));
  EXPECT_EQ(all["lamp_left"]["stat_cla"], "measurement");
  EXPECT_EQ(all["lamp_due"]["platform"], "binary_sensor");
  EXPECT_EQ(all["lamp_due"]["dev_cla"], "problem");
}

TEST(Discovery, ALaserIsNotCalledALamp) {
  config::Projector config = projector("S718QL");
  config.lamp_life = 20'000;
  const json all = components(device(config));
  EXPECT_EQ(all["lamp_left"]["name"], "Laser hours left");
  for (const json& component : all) {
    EXPECT_THAT(component["name"].get<std::string>(), Not(HasSubstr("Lamp")));
  }
}

TEST(Discovery, ControlsShowTheTargetAndSensorsTheState) {
  const config::Projector config = projector("4220");
  const json all = components(device(config));
  for (const char* control : {"power", "source", "volume", "blank", "signal", "brightness"}) {
    EXPECT_FALSE(all.at(control).contains("stat_t")) << control;
  }
  EXPECT_EQ(json::parse(discovery::device_document(device(config)))["state_topic"],
            "p/bridge/pi/target/home-cinema");
  for (const std::string sensor : {"status", "lamp_hours"}) {
    EXPECT_EQ(all.at(sensor)["stat_t"], "p/home-cinema/state/" + sensor);
  }
}

TEST(Discovery, LinkSensorsReadOnlyTheirOwnProjectorsHealth) {
  const config::Projector config = projector("4220");
  const json all = components(device(config));
  for (const char* sensor : {"link-reply-time", "link-timeouts", "link-last-error"}) {
    EXPECT_EQ(all.at(sensor)["stat_t"], "p/bridge/pi/health/home-cinema");
  }
}

std::string document_for_a_raspberry_pi(const config::Projector& config) {
  return discovery::device_document(
      {config, "projector/cinema", "projector/bridge/raspberrypi", "10.10.10", 1, "M0R001"});
}

TEST(Discovery, TheLargestDocumentStaysBelow32Kilobytes) {
  config::Projector config = projector("7700FullHD");
  config.id = "cinema";
  const std::string plain = document_for_a_raspberry_pi(config);
  EXPECT_LT(plain.size(), 30'000U);
  EXPECT_EQ(json::parse(plain)["components"]["power"]["qos"], 1);
  EXPECT_EQ(json::parse(plain)["components"]["tint"]["ic"], "mdi:format-color-fill");

  using protocol::Guard;
  config.allow = {Guard::factory_reset, Guard::passwords, Guard::raw};
  config.area = "Living room";
  config.lamp_life = 3000;
  config.source_names = {{"HDMI-A", "Apple TV"}, {"HDMI-B", "PlayStation"}, {"VGA-A", "Laptop"}};
  const std::string full = document_for_a_raspberry_pi(config);
  EXPECT_LT(full.size(), 32'000U);
  EXPECT_EQ(json::parse(full)["components"]["volume"]["ic"], "mdi:volume-high");
}

TEST(Discovery, RemovesWhatADocumentOfTheFirstReleaseAnnounced) {
  const config::Projector config = projector("4220");
  const std::string earlier = R"({"components":{"pip":{"platform":"switch",
      "unique_id":"projector-bridge:home-cinema:pip","state_topic":"p/home-cinema/state/pip",
      "availability":[{"topic":"p/bridge/pi/availability"}]}}})";
  EXPECT_EQ(json::parse(discovery::removal_document(device(config), earlier))["components"]["pip"],
            (json{{"platform", "switch"}}));
}

TEST(Discovery, RemovesAComponentByReducingItToItsPlatform) {
  const config::Projector before = projector("7700FullHD");
  const config::Projector after = projector("4220");
  const std::string removal =
      discovery::removal_document(device(after), discovery::device_document(device(before)));
  EXPECT_EQ(json::parse(removal)["components"]["pip"], (json{{"platform", "switch"}}));
  for (const std::string& earlier :
       {removal, discovery::device_document(device(after)), std::string("[1"),
        std::string("{\"components\":{\"a\":1}}")}) {
    EXPECT_EQ(discovery::removal_document(device(after), earlier), "");
  }
}

TEST(Discovery, ANameStaysTextInATemplate) {
  EXPECT_EQ(discovery::jinja_string("a'}}{%\\é"), R"('a\x27\x7d\x7d\x7b\x25\x5cé')");
}

}  // namespace
}  // namespace tests
