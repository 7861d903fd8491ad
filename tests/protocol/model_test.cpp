#include <nlohmann/json.hpp>

#include "protocol/engine/command.hpp"
#include "protocol/model/catalogue.hpp"
#include "protocol/model/identify.hpp"
#include "protocol/model/unlisted_option.hpp"
#include "protocol/model/validation.hpp"
#include "protocol/model/value_json.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using protocol::built_in_model;
using protocol::Role;
using Names = std::vector<std::string>;
using Film = decltype(protocol::Model::film);

std::string reading(const char* model, const char* setting, const char* bytes) {
  const auto value = built_in_model(model)->at(setting).decode(hex(bytes));
  return value ? protocol::to_text(*value) : "(unlisted)";
}

std::string values(const char* model, const char* setting) {
  return protocol::describe_values(built_in_model(model)->at(setting));
}

std::string parsed(const char* setting, const char* text) {
  const auto model = built_in_model("7700FullHD");
  return protocol::to_text(protocol::parse_command(*model, model->at(setting), text, {}).value);
}

std::string flaw(const std::string& settings) {
  return complaint([&] {
    protocol::parse_model(R"({"name": "X", "extends": "4220", "settings": {)" + settings + "}}");
  });
}

TEST(Models, ReadTheSameByteEachInTheirOwnWay) {
  EXPECT_EQ(reading("1609WX", "auto_keystone", "00"), "ON");
  EXPECT_EQ(reading("4220", "auto_keystone", "00"), "OFF");
  EXPECT_EQ(reading("4220", "keypad_lock", "01"), "ON");
  EXPECT_EQ(reading("4220", "keypad_lock", "02"), "OFF");
  EXPECT_EQ(reading("1609WX", "source", "03"), "DVI-D");
  EXPECT_EQ(reading("S320", "source", "03"), "HDMI");
  EXPECT_EQ(reading("7700FullHD", "source", "10"), "HDMI-B");
  EXPECT_EQ(reading("7700FullHD", "source", "0a"), "(unlisted)");
  EXPECT_EQ(reading("7700FullHD", "source", "00"), "None");
  EXPECT_EQ(reading("7700FullHD", "signal", "00"), "OFF");
  EXPECT_EQ(reading("7700FullHD", "audio_source", "08"), "HDMI-B");
  EXPECT_EQ(reading("1609WX", "video_mode", "01"), "Movie");
  EXPECT_EQ(reading("S320", "video_mode", "01"), "Bright Mode");
  EXPECT_EQ(reading("1609WX", "v_position", "fb"), "-5");
  EXPECT_EQ(reading("4220", "v_position", "fb"), "(unlisted)");
  EXPECT_EQ(reading("1609WX", "v_keystone", "dd"), "-35");
  EXPECT_EQ(reading("S320", "sharpness", "64"), "100");
  EXPECT_EQ(reading("4220", "lamp_hours", "20 03"), "800");
  EXPECT_EQ(reading("4220", "firmware", "4d 30 52 30 30 31"), "M0R001");
  EXPECT_EQ(reading("4220", "firmware", "4d 30 ff 30 30 31"), "(unlisted)");
}

TEST(Models, HaveTheirOwnRanges) {
  EXPECT_EQ(values("7700FullHD", "sharpness"), "0 to 100");
  EXPECT_EQ(values("S320", "sharpness"), "0 to 31");
  EXPECT_EQ(values("S320wi", "v_position"), "-5 to 0");
  EXPECT_EQ(values("S320", "zoom"), "1 to 10");
  EXPECT_EQ(values("S320", "power_saving"), "0 to 120 in steps of 5");
  EXPECT_EQ(values("4320", "power_saving"), "0 to 120 in steps of 30");
  EXPECT_EQ(values("7700FullHD", "osd_transparency"), "0 to 20");
  EXPECT_EQ(values("4220", "osd_transparency"), "0 to 15");
  EXPECT_EQ(values("1609WX", "color_temperature"), "Low, Mid, High");
  EXPECT_EQ(values("4220", "audio_source"), "Audio-A, Audio-B, Audio-C, HDMI, Wireless/LAN");
}

TEST(Models, AreFoundAsPeopleWriteThem) {
  EXPECT_EQ(built_in_model("Dell 7700 FullHD")->name, "7700FullHD");
  EXPECT_EQ(built_in_model("s320WI")->name, "S320wi");
  EXPECT_THAT(complaint([] { built_in_model("7700"); }), HasSubstr("Did you mean \"7700FullHD\""));
  EXPECT_THAT(complaint([] { built_in_model("common"); }), HasSubstr("There is no model"));
}

TEST(Models, ThatAreNotListedAreSentToGenericOrToARelativeAndNeverToALookalike) {
  for (const auto& [name, advice] : std::map<std::string, std::string>{{"1510X", "generic"},
                                                                       {"Dell S500wi", "generic"},
                                                                       {"4310WX", "generic"},
                                                                       {"7760", "generic"},
                                                                       {"M900HD", "generic"},
                                                                       {"4100MP", "1200MP"},
                                                                       {"1100MP", "2400MP"},
                                                                       {"dell 2300 mp", "2400MP"},
                                                                       {"3400MP", "1201MP"}}) {
    EXPECT_THAT(complaint([&] { built_in_model(name); }),
                AllOf(HasSubstr("take " + built_in_model(advice)->name + ","),
                      Not(HasSubstr("Did you mean"))))
        << name;
  }
  EXPECT_THAT(complaint([] { built_in_model("4210"); }), HasSubstr("Did you mean \"4210X\""));
}

TEST(Values, AreForgivingInFormAndExactInMeaning) {
  EXPECT_EQ(parsed("source", " hdmi_a\n"), "HDMI-A");
  EXPECT_EQ(parsed("source", "\"HDMI-B\""), "HDMI-B");
  EXPECT_EQ(parsed("aspect_ratio", "16:9"), "Wide (16:9)");
  EXPECT_EQ(parsed("video_mode", "movie"), "Movie Mode");
  EXPECT_EQ(parsed("volume", "12.0"), "12");
  EXPECT_EQ(parsed("mute", "true"), "ON");
  EXPECT_EQ(parsed("mute", "0"), "OFF");
  EXPECT_EQ(parsed("mute", "Toggle"), "TOGGLE");
  for (const char* bad : {"21", "--1", "1e9", "nan", "inf", "0x10", "8 9", "", "+-3"}) {
    EXPECT_THAT(complaint([&] { parsed("volume", bad); }), HasSubstr("0 to 20")) << bad;
  }
  EXPECT_THAT(complaint([] { parsed("source", "DVI"); }), HasSubstr("VGA-A, VGA-B, HDMI-A"));
  EXPECT_THAT(complaint([] { parsed("power_saving", "150"); }), HasSubstr("steps of 30"));
  EXPECT_THAT(complaint([] { parsed("mute", "2"); }), HasSubstr("ON, OFF"));
  EXPECT_THAT(complaint([] { parsed("lamp_hours", "0"); }), HasSubstr("read-only"));
  EXPECT_THAT(complaint([] { parsed("factory_reset", "PRESS"); }), HasSubstr("allow"));
}

TEST(ModelFiles, AddChangeAndRemoveSettings) {
  const auto model =
      protocol::parse_model(R"({"name": "1409X", "extends": "Dell 1609WX", "settings": {
      "degamma": null, "volume": {"max": 10}, // a comment
      "fan": {"type": "Switch", "read": "0xa1", "write": "0xa0"}}})");
  EXPECT_EQ(model->find("degamma"), nullptr);
  EXPECT_EQ(model->at("volume").range.max, 10);
  EXPECT_EQ(model->at("volume").write, 0x68);
  EXPECT_EQ(model->at("fan").decode(hex("01")), protocol::Value("ON"));
}

TEST(Roles, FollowFromTheNamesInAFileThatStatesNone) {
  const auto model = protocol::parse_model(R"({"name": "Bare", "settings": {
      "status": {"type": "choice", "read": 255, "options": {"standby": {"value": 1},
          "warming_up": {"value": 2}, "on": {"value": 3}, "cooling": {"value": 4},
          "power_saving": {"value": 5}}},
      "power": {"type": "switch", "read": 255, "off_when": [1],
          "options": {"OFF": {"command": 24}, "ON": {"command": 1}}},
      "volume": {"type": "number", "read": 79, "write": 104, "max": 5},
      "mute": {"type": "action", "write": 13}}})");
  EXPECT_EQ(model->power().name, "power");
  EXPECT_EQ(model->status().name, "status");
  EXPECT_EQ(model->with_role(Role::volume), model->find("volume"));
  EXPECT_EQ(model->with_role(Role::mute), nullptr);
  EXPECT_EQ(model->with_role(Role::source), nullptr);
  EXPECT_EQ(model->dashboard.controls, Names{"volume"});
  EXPECT_EQ(model->film, (Film{{"volume", 5}}));
}

TEST(Roles, MoveToTheSettingThatClaimsThem) {
  const auto model = protocol::parse_model(R"({"name": "X", "extends": "4220", "settings": {
      "operating_hours": {"role": "hours"}, "firmware": {"role": "none"}, "volume": null,
      "level": {"type": "number", "read": 79, "write": 104, "max": 20, "role": "volume"}}})");
  EXPECT_EQ(model->with_role(Role::hours)->name, "operating_hours");
  EXPECT_EQ(model->at("lamp_hours").role, Role::none);
  EXPECT_EQ(model->with_role(Role::firmware), nullptr);
  EXPECT_EQ(model->dashboard.badges, Names{"operating_hours"});
  EXPECT_EQ(model->film, (Film{{"source", "HDMI"}, {"video_mode", "Movie Mode"}, {"level", 8}}));

  EXPECT_THAT(flaw(R"("zoom": {"role": "mute"})"), HasSubstr("zoom.role: is for a switch"));
  EXPECT_THAT(flaw(R"("zoom": {"role": "volume"}, "tint": {"role": "volume"})"),
              HasSubstr("already the role of"));
  EXPECT_THAT(flaw(R"("blank": {"role": "power"})"), HasSubstr("must have a switch \"power\""));
}

TEST(ModelFiles, SayWhatTheDashboardAndTheFilmSceneHold) {
  const auto with = [](const std::string& keys) {
    return protocol::parse_model(R"({"name": "X", "extends": "1609WX", )" + keys + "}");
  };
  const auto model = with(R"("dashboard": {"picture": ["tint"], "remote": ["enter"]},
                             "film": {"source": "dvi", "contrast": 60})");
  EXPECT_EQ(model->dashboard.picture, Names{"tint"});
  EXPECT_EQ(model->dashboard.remote, Names{"enter"});
  EXPECT_EQ(model->dashboard.toggles, (Names{"mute", "blank"}));
  EXPECT_EQ(model->film, (Film{{"source", "DVI-D"}, {"contrast", 60}}));
  EXPECT_THAT(complaint([&] { with(R"("dashboard": {"picture": ["tnit"]})"); }),
              HasSubstr("dashboard.picture[0]: names nothing"));
  EXPECT_THAT(complaint([&] { with(R"("film": {"source": "HDMI"})"); }),
              HasSubstr("film.source: must be one of VGA-A"));
  EXPECT_THAT(complaint([&] { with(R"("film": {"volume": 21})"); }), HasSubstr("from 0 to 20"));
}

TEST(ModelFiles, KeepOnlyWhatTheyList) {
  const auto keeping = [](const std::string& names) {
    return protocol::parse_model(
        R"({"name": "X", "extends": "4220", "keep": ["status", "power", )" + names + "]}");
  };
  const auto model = keeping(R"("key.enter", "key.menu", "source")");
  EXPECT_EQ(std::ranges::count(model->settings, false, &protocol::Setting::is_own), 4);
  EXPECT_EQ(model->at("key").labels(), (Names{"menu", "enter"}));
  EXPECT_EQ(model->at("source"), built_in_model("4220")->at("source"));
  EXPECT_EQ(model->documentation, protocol::Documentation::unstated);
  EXPECT_THAT(complaint([&] { keeping(R"("volume.up")"); }),
              HasSubstr("keep[2]: the extended model has no \"volume.up\""));
}

TEST(ModelFiles, WithAHazardAreMadeSafeIfTheFirstReleaseTookThemAndElseRefused) {
  const auto load = [](const std::string& settings) {
    EXPECT_THAT(flaw(settings + R"(, "volume": {"role": "volume"})"),
                testing::ContainsRegex("shares the code 0x(01|18) with power|without a .guard."));
    auto model = protocol::parse_model(R"({"name": "X", "extends": "4220", "settings": {)" +
                                       settings + "}}");
    EXPECT_THAT(model->warnings, SizeIs(1)) << settings;
    EXPECT_EQ(protocol::find_flaw(*model), "");
    return model;
  };
  EXPECT_EQ(load(R"("key": {"options": {"power": {"command": 1}}})")->at("key"),
            built_in_model("4220")->at("key"));
  EXPECT_EQ(load(R"("off": {"type": "action", "write": "0x18"})")->find("off"), nullptr);
  EXPECT_EQ(load(R"("k": {"type": "key", "options": {"a": {"command": 24}}})")->find("k"), nullptr);
  EXPECT_FALSE(load(R"("mute": {"options": {"ON": {"command": 1}}})")->at("mute").writable());
  EXPECT_FALSE(load(R"("zoom": {"step_down": 24})")->at("zoom").writable());
  EXPECT_FALSE(load(R"("tint": {"write": 1})")->at("tint").writable());
  EXPECT_EQ(load(R"("password": {"guard": null})")->at("password").guard,
            protocol::Guard::passwords);
}

TEST(Models, AreIdentifiedWithoutAskingALaserModelWhatItMightTakeForACommand) {
  for (const std::string& name : protocol::built_in_model_names()) {
    const auto model = built_in_model(name);
    EXPECT_EQ(protocol::reassigns_codes(*model), name == "S518WL" || name == "S718QL") << name;
    // Any read of any model is no command of this one.
    protocol::Model both = *model;
    for (const protocol::Setting& setting : protocol::model_of_all_reads().settings) {
      if (both.read_by(*setting.read) == nullptr) {
        both.settings.push_back({.name = setting.name, .read = setting.read});
      }
    }
    EXPECT_EQ(protocol::find_flaw(both), "") << name;
  }
  // A real laser model may well answer the firmware read, which our table lacks.
  const auto accepted = [](const char* bytes) {
    return protocol::Sample{protocol::Answer::accepted, hex(bytes)};
  };
  EXPECT_EQ(protocol::identify({{0x26, accepted("03")},
                                {0x30, accepted("4d 30 52 30 30 31")},
                                {0x31, accepted("02")},
                                {0x83, accepted("01")}})
                .candidates,
            (Names{"S518WL", "S718QL"}));
}

TEST(ModelFiles, MayNameAnInputWhoseCodeIsUnknown) {
  const auto model = protocol::parse_model(R"({"name": "X", "extends": "7609WU", "settings": {
      "source": {"none": null, "options": {"Odd": {"value": 0, "read_only": true}}}}})");
  const protocol::Setting& source = model->at("source");
  EXPECT_EQ(source.decode(hex("00")), protocol::Value("Odd"));
  EXPECT_EQ(protocol::parse_command(*model, source, "VGA-A", {}).value, protocol::Value("VGA-A"));
  EXPECT_THAT(complaint([&] { protocol::parse_command(*model, source, "odd", {}); }),
              HasSubstr("no code is known that selects it"));
  EXPECT_EQ(protocol::settings_json(*model)["source"]["read_only_options"].dump(), R"(["Odd"])");
  EXPECT_THAT(flaw(R"("source": {"options": {"HDMI": {"read_only": true}}})"),
              HasSubstr("without a \"command\""));
  EXPECT_THAT(flaw(R"("mute": {"options": {"ON": {"command": null, "read_only": true}}})"),
              HasSubstr("is for a choice"));
}

TEST(ModelFiles, OfTheUsersOwnGetOnlyTheLinesToAddForAnUnlistedOption) {
  const auto model =
      protocol::parse_model(R"({"name": "4220", "extends": "4220", "settings": {"zoom": null}})");
  EXPECT_THAT(protocol::explain_unlisted_option(*model, model->at("language"), 0x21),
              testing::EndsWith(R"(add this to your model file: {"settings":{"language":)"
                                R"({"options":{"Your name for 0x21":{"value":"0x21"}}}}})"));
}

TEST(ModelFiles, DescribeShortReplies) {
  const auto model = protocol::parse_model(R"({"name": "X", "extends": "4220", "settings": {
      "status": {"short_replies": ["03"]}, "lamp_hours": {"short_replies": ["code value"]}}})");
  EXPECT_EQ(model->power().short_replies.bare_values, hex("03"));
  EXPECT_TRUE(model->at("lamp_hours").short_replies.code_first);
  EXPECT_EQ(model->at("volume").short_replies, protocol::ShortReplies{});
  EXPECT_THAT(flaw(R"("status": {"short_replies": ["02"]})"), HasSubstr("accept or refuse"));
  EXPECT_THAT(flaw(R"("status": {"short_replies": ["09"]})"), HasSubstr("this setting lists"));
  EXPECT_THAT(flaw(R"("lamp_hours": {"short_replies": ["09"]})"), HasSubstr("one-byte reading"));
  EXPECT_THAT(flaw(R"("status": {"short_replies": ["value"]})"), HasSubstr("\"code value\""));
  EXPECT_THAT(flaw(R"("freeze": {"short_replies": []})"), HasSubstr("has a \"read\""));
  EXPECT_THAT(flaw(R"("status": {"short_replies": ["03"]}, "power": {"short_replies": ["04"]})"),
              HasSubstr("differ in short_replies"));
}

TEST(ModelFiles, ErrorsNameThePlaceAndTheCause) {
  EXPECT_THAT(flaw(R"("volume": {"maxx": 3})"),
              AllOf(HasSubstr("settings.volume"), HasSubstr("Did you mean \"max\"")));
  EXPECT_THAT(flaw(R"("volume": {"read": "4f"})"),
              HasSubstr("settings.volume.read: must be a whole number"));
  EXPECT_THAT(flaw(R"("volume": {"read": "0x01"})"),
              HasSubstr("both reads volume and changes power"));
  EXPECT_THAT(flaw(R"("volume": {"max": 300})"), HasSubstr("above 255"));
  EXPECT_THAT(flaw(R"("power": null)"), HasSubstr("must have a switch \"power\""));
  EXPECT_THAT(flaw(R"("volum": null)"), HasSubstr("cannot remove"));
  EXPECT_THAT(flaw(R"("a/b": {"type": "action", "write": 200})"), HasSubstr("not a usable name"));
  EXPECT_THAT(flaw(R"("source": {"options": {"None": {"value": 20, "command": 200}}})"),
              HasSubstr("not a usable label"));
  EXPECT_THAT(flaw(R"("source": {"options": {"DP": {"value": 3, "command": 200}}})"),
              HasSubstr("same value"));
  EXPECT_THAT(flaw(R"("source": {"options": {"DP": {"value": 20}}})"), HasSubstr("\"command\""));
  EXPECT_THAT(flaw(R"("mute": {"step_down": 200})"), HasSubstr("only a number"));
  EXPECT_THAT(flaw(R"("source": {"options": {"HDMI": {"aliases": ["-"]}}})"),
              HasSubstr("only punctuation"));
  EXPECT_THAT(flaw(R"("zoom": {"read": null})"), HasSubstr("needs a \"read\""));
  EXPECT_THAT(flaw("\"a\": {},\n\"a\": {}"), HasSubstr("twice"));
  EXPECT_THAT(flaw("\n\n,"), HasSubstr("line 3"));
  EXPECT_THAT(complaint([] { protocol::parse_model(R"({"format": 2})"); }),
              HasSubstr("newer than this program"));
  EXPECT_THAT(complaint([] { protocol::parse_model(R"({"extends": "4220"})"); }),
              HasSubstr("lacks \"name\""));
}

}  // namespace
}  // namespace tests
