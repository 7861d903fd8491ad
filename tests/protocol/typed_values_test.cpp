// Values as other tools send them.
#include "protocol/model/catalogue.hpp"
#include "tests/support/engine_test.hpp"

namespace tests {
namespace {

std::string taken_as(const char* setting, const char* text, const char* model_name = "7700FullHD") {
  const auto model = protocol::built_in_model(model_name);
  return protocol::to_text(protocol::parse_command(*model, model->at(setting), text, {}).value);
}

std::string objection(const char* setting, const char* text, const char* model = "7700FullHD") {
  return complaint([&] { taken_as(setting, text, model); });
}

TEST(TypedNumbers, AreRoundedToTheNearestStepWithinTheRange) {
  for (const auto& [text, used] : std::map<std::string, std::string>{{"7.000000000000001", "7"},
                                                                     {"6.999999999999999", "7"},
                                                                     {"12,00", "12"},
                                                                     {"12,4", "12"},
                                                                     {"12.5", "13"},
                                                                     {"0,750", "1"},
                                                                     {"1.000", "1"},
                                                                     {"1e-7", "0"},
                                                                     {"20.8", "20"}}) {
    EXPECT_EQ(taken_as("volume", text.c_str()), used) << text;
  }
  EXPECT_EQ(taken_as("brightness", "20.8"), "21");
  EXPECT_EQ(taken_as("power_saving", "44"), "30");
  EXPECT_EQ(taken_as("power_saving", "45"), "60");
  EXPECT_EQ(taken_as("v_keystone", "-2,6"), "-3");
  EXPECT_EQ(taken_as("v_keystone", "-40.9"), "-40");
  EXPECT_EQ(taken_as("zoom", "0.2", "S320"), "1");
}

TEST(TypedNumbers, StayWithinARangeThatEndsBetweenTwoSteps) {
  const auto model = protocol::parse_model(
      R"({"name": "X", "extends": "4220", "settings": {"volume": {"step": 3}}})");
  EXPECT_EQ(protocol::parse_command(*model, model->at("volume"), "20", {}).value,
            protocol::Value(18));
}

TEST(TypedNumbers, ThatAreAWholeNumberOutOfRangeAreRejected) {
  for (const char* text : {"21", "21.0", "21,2", "255", "1,2,3", "1.2,3", ",", "1,e1"}) {
    EXPECT_THAT(objection("volume", text), HasSubstr("0 to 20")) << text;
  }
  EXPECT_THAT(objection("power_saving", "121"), HasSubstr("0 to 120"));
  EXPECT_THAT(objection("v_keystone", "-41"), HasSubstr("-40 to 40"));
}

TEST(TypedNumbers, WithACommaThatMaySeparateThousandsAreCalledAmbiguous) {
  for (const char* text : {"1,000", "12,500", "+1,000"}) {
    EXPECT_THAT(objection("volume", text), AllOf(HasSubstr("ambiguous"), HasSubstr("point")));
  }
}

TEST(TypedNumbers, ThatAreRelativeAreRoundedToo) {
  EXPECT_EQ(taken_as("volume", "+2.0000001"), "+2");
  EXPECT_EQ(taken_as("volume", "-1,6"), "-2");
  EXPECT_EQ(taken_as("power_saving", "+20"), "+30");
}

TEST(SpecialNumbers, AreNeverReachedByRounding) {
  for (const char* text : {"10", "1", "14", "0.4"}) {
    EXPECT_EQ(taken_as("power_saving", text), "30") << text;
  }
  EXPECT_EQ(taken_as("power_saving", "2", "S320"), "5");
  EXPECT_EQ(taken_as("power_saving", "0"), "0");
  EXPECT_EQ(taken_as("power_saving", "0.0"), "0");
}

TEST(SpecialNumbers, AreReachedOnlyByAChangeThatEndsExactlyThere) {
  const auto model = protocol::built_in_model("7700FullHD");
  for (const auto& [from, change, to] : {std::tuple{30, "-20", 30},
                                         {60, "-90", 30},
                                         {30, "-30", 0},
                                         {30, "down", 0},
                                         {0, "down", 0},
                                         {90, "-20", 60}}) {
    protocol::Command command =
        protocol::parse_command(*model, model->at("power_saving"), change, {});
    command.resolve(from);
    EXPECT_EQ(command.value, protocol::Value(to)) << from << change;
  }
}

std::string taken_by_timer(const std::string& keys, const char* text) {
  const auto model = protocol::parse_model(R"({"name": "X", "extends": "1609WX", "settings": {
      "sleep": {"type": "number", "write": "0xa0", "max": 120, )" +
                                           keys + "}}}");
  return protocol::to_text(protocol::parse_command(*model, model->at("sleep"), text, {}).value);
}

TEST(SpecialNumbers, IncludeTheZeroOfATimerWhoseFileDoesNotSay) {
  EXPECT_EQ(taken_by_timer(R"("step": 30)", "10"), "30");
  EXPECT_EQ(taken_by_timer(R"("device_class": "duration")", "0.4"), "1");
}

TEST(SpecialNumbers, AreThoseThatAModelFileLists) {
  EXPECT_EQ(taken_by_timer(R"("step": 30, "special": [])", "10"), "0");
  EXPECT_EQ(taken_by_timer(R"("step": 30, "special": [120])", "115"), "90");
  EXPECT_THAT(complaint([] { taken_by_timer(R"("step": 120, "special": [0, 120])", "10"); }),
              HasSubstr("in steps of 120"));
  EXPECT_THAT(complaint([] { taken_by_timer(R"("special": 0)", "0"); }),
              HasSubstr("sleep.special: must be a list"));
}

TEST(SpecialNumbers, MayLieOutsideARangeThatAModelFileHasNarrowed) {
  EXPECT_NO_THROW(protocol::parse_model(
      R"({"name": "X", "extends": "4220", "settings": {"power_saving": {"min": 30}}})"));
}

class RoundedCommand : public EngineTest {};

TEST_F(RoundedCommand, HasTheValueThatWasUsedInItsResult) {
  Rig& rig = start_on();
  EXPECT_EQ(rig.command("volume", "7.6").value, protocol::Value(8));
  EXPECT_EQ(rig.truth("volume"), "8");
}

class CommandThatArrivesTwice : public EngineTest {};

TEST_F(CommandThatArrivesTwice, ActsTwiceUnlessItIsAbsolute) {
  Rig& rig = start_on("power-toggle");
  for (const auto& [name, value] : {std::pair{"power", "ON"},
                                    {"volume", "8"},
                                    {"volume", "up"},
                                    {"mute", "TOGGLE"},
                                    {"key", "menu"}}) {
    rig.submit(name, value);
    rig.command(name, value);
  }
  EXPECT_EQ(rig.truth("power"), "ON");
  EXPECT_EQ(rig.truth("volume"), "10");
  EXPECT_EQ(rig.truth("mute"), "OFF");
  EXPECT_EQ(rig.executed(0x02), 2);
}

TEST(TypedInputs, TakeANumberForALetter) {
  EXPECT_EQ(taken_as("source", "HDMI2"), "HDMI-B");
  EXPECT_EQ(taken_as("source", "HDMI 1"), "HDMI-A");
  EXPECT_EQ(taken_as("source", "vga 2", "4220"), "VGA-B");
  EXPECT_EQ(taken_as("source", "HDMI 1", "4220"), "HDMI");
  EXPECT_EQ(taken_as("pip_source", "HDMI 2"), "HDMI-B");
  EXPECT_EQ(taken_as("audio_source", "Audio 3", "4220"), "Audio-C");
}

TEST(TypedInputs, MeanTheInputOfThatVeryNameIfThereIsOne) {
  const auto model = protocol::parse_model(R"({"name": "X", "extends": "7700FullHD", "settings": {
      "source": {"options": {"HDMI 2": {"value": 32, "command": 200}}}}})");
  EXPECT_EQ(protocol::parse_command(*model, model->at("source"), "HDMI2", {}).value,
            protocol::Value("HDMI 2"));
}

TEST(TypedInputs, ThatTheModelLacksGetNoOtherInputAsASuggestion) {
  for (const auto& [model, text] : {std::pair{"7700FullHD", "HDMI3"},
                                    {"7700FullHD", "HDMI-C"},
                                    {"4220", "HDMI 2"},
                                    {"S518WL", "HDMI 3"}}) {
    EXPECT_THAT(objection("source", text, model),
                AllOf(HasSubstr("which takes"), Not(HasSubstr("Did you mean"))));
  }
  EXPECT_THAT(objection("source", "HDMJ-B"), HasSubstr("Did you mean \"HDMI-B\""));
}

}  // namespace
}  // namespace tests
